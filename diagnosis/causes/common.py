"""The signs that several causes share."""

from gridsig.core.messages import N_
from gridsig.diagnosis import signs
from gridsig.diagnosis.evidence import Evidence

Sign = signs.Sign[Evidence]
Either = signs.Either[Evidence]
Both = signs.Both[Evidence]
Signature = signs.Signature[Evidence]

ROSE = N_("the current rose to {value:.1f} times what it was")
MOVED = N_("the neutral moved by {value:.0%}")
LEAPT = N_("the current leapt by {value:.1f} times the load's crest")
SAGGED = N_("the voltage fell by {value:.0%}")

FROM_START = Sign(lambda e: e.from_start, above=0.5)
RECOVERS = Sign(lambda e: e.recovers, above=0.5, says=N_("the record opens in it and then returns to normal"))
# A simulator's start-up, too, differs from its first cycle to its second.
AT_THE_START = Sign(lambda e: e.prior_cycles, below=1.3, soft=0.1)
CREPT = Sign(lambda e: e.crept, above=0.5)
NO_VOLTAGES = Sign(lambda e: e.has_voltages, below=0.5)
RESIDUAL_ONLY = Sign(lambda e: e.residual_only, above=0.5)
CONTACT_MOVED = Sign(lambda e: e.contact_moved, above=0.5, says=N_("a breaker contact changed"))

WAS_LIVE = Both(Sign(lambda e: e.lowest_before_pu, above=0.64, soft=0.04), Sign(lambda e: e.unrest_pu, below=0.4))
WAS_DEAD = Sign(lambda e: e.voltage_before_pu, below=0.4, says=N_("the voltage was only {value:.0%} of normal"))
GOES_DEAD = Sign(lambda e: e.voltage_left_pu, below=0.25, says=N_("the voltage sank to {value:.0%} on all phases"))
LINE_VOLTAGES_HELD = Sign(lambda e: e.line_change_pu, below=0.12, says=N_("the line voltages held within {value:.1%}"))
# Z0 is then many times Z1, so that one phase to earth moves the neutral and little else.
KILOAMPERE_TO_EARTH = Both(Sign(lambda e: e.over_any_load, above=0.15), Sign(lambda e: e.earth_share, above=0.6))
NEUTRAL_FLOATS = Both(
    Sign(lambda e: e.neutral_shift_pu, above=0.12, says=MOVED),
    Sign(lambda e: e.neutral_dominance, above=4),
)

BALANCED = Sign(lambda e: e.current_unbalance, below=0.25, says=N_("the three phases changed alike"))
UNBALANCED = Sign(
    lambda e: e.current_unbalance, above=0.42, soft=0.05, says=N_("the added current was {value:.0%} unbalanced")
)
CLEARED = Sign(lambda e: e.current_cleared, above=0.5, says=N_("it ended abruptly, as at a breaker"))
WAS_IDLE = Sign(lambda e: e.current_rise, above=40, soft=20, says=N_("the circuit carried next to nothing before"))
LAGS = Sign(lambda e: e.added_lag_deg, above=48, below=125, soft=8, says=N_("the added current lagged by {value:.0f}°"))
# A converter's current is never the same for two cycles, so that no one change of it means much.
RESTLESS = Both(NO_VOLTAGES, Sign(lambda e: e.in_swing, below=0.5), Sign(lambda e: e.current_contrast, below=2.5))
MAGNETISING = Both(Sign(lambda e: e.pulses_left, above=0.27), Sign(lambda e: e.second_harmonic, above=0.12))
