"""Changes of current that pass for a short circuit at first sight, and what gives each away."""

from gridsig.diagnosis.causes.common import (
    AT_THE_START,
    BALANCED,
    NO_VOLTAGES,
    RESIDUAL_ONLY,
    RESTLESS,
    UNBALANCED,
    WAS_DEAD,
    Both,
    Either,
    Sign,
)

NOT_CLEARED = Sign(lambda e: e.current_cleared, below=0.5)
SUPPLY_SAGS = Sign(lambda e: e.voltage_drop_pu, above=0.03)
NO_SAG = Sign(lambda e: e.voltage_drop_pu, below=0.05)

POLE_OPENED = Sign(lambda e: e.own_rise, below=0.2)
POLE_CLOSED = Both(UNBALANCED, Sign(lambda e: e.unbalance_growth, below=0.05, soft=0.05))
LINE_COMES_UP = Both(WAS_DEAD, BALANCED, Sign(lambda e: e.voltage_soon_pu, above=0.85, soft=0.05))
# What a passive load or a motor gives back to a fault behind it is small, or soon spent.
BACKFEED = Both(
    SUPPLY_SAGS,
    Either(Sign(lambda e: e.held_rise, below=2.2), Sign(lambda e: e.current_cycles, below=2)),
    Sign(lambda e: e.feeding, below=-0.05),
)
# When the supply fails, the load's current falls away with the voltage.
LOAD_FALLS_AWAY = Both(
    SUPPLY_SAGS,
    Sign(lambda e: e.held_rise, below=2),
    Sign(lambda e: e.in_swing, below=0.5),
    Either(Sign(lambda e: e.added_lag_deg, above=128, soft=6), Sign(lambda e: e.added_lag_deg, below=-115, soft=6)),
)
# A fault holds its impedance until it is cleared. A motor runs up, and a swing moves on.
MOVES_ON = Both(
    BALANCED,
    NOT_CLEARED,
    Either(Sign(lambda e: e.current_drift, above=0.17), Sign(lambda e: e.current_fade, above=0.55)),
)
RAMP = Both(BALANCED, Sign(lambda e: e.step_share, below=0.4))
# The null of a pole slip pulls the voltage down, but no faster than all was moving before.
BEAT = Both(
    Sign(lambda e: e.held_rise, below=1.5),
    Sign(lambda e: e.voltage_unbalance_pu, below=0.02),
    Sign(lambda e: e.current_contrast, below=3.5),
)
# A slight change is not the fault where a far larger one follows at once.
PRELUDE = Both(Sign(lambda e: e.calm_cycles, below=1.6), Sign(lambda e: e.step_share, below=0.25))
# A converter's surge, or a line that rings down. A fault behind a series capacitor rings too, but it may
# unbalance a live bus, as neither of those does.
OFF_FREQUENCY = Both(
    Sign(lambda e: e.earth_share, below=0.5),
    Either(
        NO_VOLTAGES,
        Sign(lambda e: e.voltage_unbalance_pu, below=0.15),
        Sign(lambda e: e.lowest_before_pu, below=0.85, soft=0.05),
        Sign(lambda e: e.unrest_pu, above=0.1),
    ),
    Sign(lambda e: e.off_frequency, above=0.6),
)

LOOK_ALIKES = (
    POLE_OPENED,
    POLE_CLOSED,
    LINE_COMES_UP,
    BACKFEED,
    LOAD_FALLS_AWAY,
    MOVES_ON,
    RAMP,
    BEAT,
    PRELUDE,
    OFF_FREQUENCY,
    RESTLESS,
    RESIDUAL_ONLY,
)

HEAVY_LOAD = Both(NO_SAG, NOT_CLEARED, Sign(lambda e: e.added_lag_deg, above=-100, below=30, soft=8))
# With less than a cycle before it, the load is not known well enough for its rise alone to count.
UNKNOWN_LOAD = Both(AT_THE_START, Either(BALANCED, Sign(lambda e: e.held_rise, below=3)), NO_SAG)
# A heavy flow that raises the voltage as it falls away.
REDIRECTED = Both(BALANCED, Sign(lambda e: e.feeding, below=-0.05), Sign(lambda e: e.voltage_drop_pu, below=0.1))
TRANSFER = Both(Sign(lambda e: e.taken_over, above=0.6, below=1.6), BALANCED, NOT_CLEARED)
POLE_STANDS_OPEN = Both(
    Sign(lambda e: e.open_pole, below=0.08),
    Either(Sign(lambda e: e.feeding, below=0.3), Sign(lambda e: e.lowest_pu, above=0.9, soft=0.05)),
)
