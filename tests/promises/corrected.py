"""Released results that were wrong. They keep their place and their type, but not their value."""

_AFTER_66202E1 = {
    # These were `ok` with a 1-month or a 30-year rate over 150 bp from the data.
    "NSS_FIT model=polynomial": ["status"],
    "NSS_FIT model=polynomial; degree=5": ["status"],
    "NSS_FIT method=slovakia": ["status"],
    "NSS_FIT outliers=3; exclude=bills": ["status"],
    # Leverage alone misjudged the end bonds, and the polynomials were `ok` as above.
    "NSS_COMPARE": ["leave_one_out_bp", "status"],
    "python compare": ["leave_one_out_bp", "status"],
    "NSS_COMPARE hongkong": ["leave_one_out_bp"],
    # The default errors were White's, which cover far too little at the ends. errors=hc1 still gives them.
    "NSS_STATS": ["std_error", "t", "p"],
    "NSS_BAND": ["lower", "upper", "std_error_bp"],
}
_AFTER_859CB4D = {}
_AFTER_5045C17 = {
    # A total did not say how much it lacked, or why.
    "NSS_CARRY money": ["status"],
}

CORRECTED = {"66202e1": _AFTER_66202E1, "859cb4d": _AFTER_859CB4D, "5045c17": _AFTER_5045C17}
"""By the last release that was wrong, and by call: the names of its columns or rows."""
