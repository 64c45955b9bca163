"""What happened, decided once: trust, states, evidence, causes."""
