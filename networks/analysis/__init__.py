"""From stored readings to profiles, T_eff and a verdict on each station's depths."""
