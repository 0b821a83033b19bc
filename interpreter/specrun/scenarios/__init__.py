"""One plan over many variants or market paths, on this machine's cores or on a cluster."""
