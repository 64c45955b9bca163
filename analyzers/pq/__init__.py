"""Power-quality events: sags, swells, interruptions and transients."""
