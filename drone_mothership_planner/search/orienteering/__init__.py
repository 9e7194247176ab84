"""Team orienteering: each vehicle makes one route, within its own limit, for the most reward.

`eosrp` uses it for drones on a moving ship, and `asa` for the mothership's own tour. The search is
ruin and recreate after Christiaens and Vanden Berghe's SISR, with 2-opt and an exchange of tails.
"""
