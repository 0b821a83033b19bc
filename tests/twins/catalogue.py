"""Each bundled index's twin, and the parameters that make it that index."""

from . import ifedlv, ndxlv, ndxprivb, nxqdv, xndx5e

TWINS = {
    "ndxprivb": (ndxprivb, {}),
    "xndx5e": (xndx5e, {}),
    "nxqdv356": (nxqdv, {}),
    "nxqdv406": (nxqdv, {"vol_target": 0.4}),
    "ifedlv5": (ifedlv, {}),
    "ifedlv10": (ifedlv, {"vol_target": 0.1}),
    "ndxlv": (ndxlv, {}),
}
