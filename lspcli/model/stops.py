"""What ends a search early."""


class Limit(Exception):
    """The search must stop. The argument is the option that was reached, or `failed` if the model is lost."""
