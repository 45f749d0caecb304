"""The optimum as the paper finds it, with TTP-LP and MP-IP."""
