"""A mothership that serves targets, and one drone that takes one target on each sortie.

The search changes only the order of the targets. Which of them the drone takes, and between which
stops, follows from the best split of that order (Agatz, Bouman and Schmidt, 2018).
"""
