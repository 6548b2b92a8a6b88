"""IMOEA of Huang, Du and Guo (2023), section 4, for `ipds`."""
