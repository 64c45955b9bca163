"""The signs that RMS values alone can show. Without waveforms, most causes are never more than likely."""

from gridsig.core.messages import N_
from gridsig.diagnosis import signs
from gridsig.diagnosis.causes.common import ROSE, SAGGED
from gridsig.diagnosis.evidence import TrendEvidence

Sign = signs.Sign[TrendEvidence]
Either = signs.Either[TrendEvidence]
Both = signs.Both[TrendEvidence]
Signature = signs.Signature[TrendEvidence]

SHARP = Sign(lambda e: e.step_s, below=0.15)
SAGS = Sign(lambda e: e.drop_pu, above=0.07, says=SAGGED)
BRIEF = Sign(lambda e: e.seconds, below=3, says=N_("it lasted {value:.2f} s, as long as a fault may"))
HEAVY = Sign(lambda e: e.current_rise, above=2, says=ROSE)
UNBALANCED = Sign(lambda e: e.unbalance_pu, above=0.05, says=N_("the phases differed by {value:.0%}"))
DEAD = Sign(lambda e: e.goes_dead, above=0.5, says=N_("every phase lost its voltage"))
FROM_START = Sign(lambda e: e.from_start, above=0.5, says=N_("the record opens in that state"))
RECOVERS = Sign(lambda e: e.recovers, above=0.5, says=N_("the voltage came back"))
FADES = Sign(lambda e: e.fade, above=0.4, says=N_("the sag faded away gradually"))
LIKE_A_MOTOR = Both(FADES, Sign(lambda e: e.unbalance_pu, below=0.03), Sign(lambda e: e.drop_pu, below=0.35))
DEAD_AT_ONCE = Both(DEAD, Sign(lambda e: e.seconds / e.step_s, below=2.5))
