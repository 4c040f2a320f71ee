"""Quality control: ISMN's flags for single readings, and checks that use the physics of a profile.

Times are seconds since 1970 in UTC, in ascending order.
"""
