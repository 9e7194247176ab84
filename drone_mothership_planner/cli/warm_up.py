"""`mothership warm-up`."""


def warm_up() -> None:
    """Compile every planner now, so that no later request waits for that."""
    from drone_mothership_planner.request import solving

    solving.warm_up()
