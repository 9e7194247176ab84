"""A swarm from a ship that never stops: each drone flies once, for the most reward.

After Savuran and Karakaya, "A novel solution for routing a swarm of drones operated on a mobile
host".

`preset=paper` is EOSRP, with each launch abeam of the first target. Our copy of the paper lacks the
probabilities of Table 3, so we tuned them; it gives no size for the random subsets either. The
default launches where the flight is shortest, and runs the ruin and recreate of
`search.orienteering` in place of the evolution.
"""
