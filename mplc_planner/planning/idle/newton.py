"""Newton's step towards a period that is as long as its own offers assumed."""


def newton_step(trial: float, reached: float, slope: float) -> float:
    """Return the length to try next, after a programme was solved for a trial length.

    What a node offers depends on how long the period is, and how long the period can be depends on
    the offers. So we assume a length T, work out the offers, and let a programme find the longest
    period f(T) that those offers can pay for. We are looking for the length at which f(T) = T.

    If T grows by one time unit, node i offers p_i joules less, and each of those joules is worth
    its shadow price y_i. So f falls by the slope s, the sum of y_i·p_i. Near the trial T₀,

        f(T) ≈ f(T₀) - s·(T - T₀).

    Setting this line equal to T gives T·(1 + s) = f(T₀) + s·T₀, and so

        T = (f(T₀) + s·T₀) / (1 + s).

    The result is a weighted mean, so it always lies between the trial and what the trial reached.

    Args:
        trial: The length T₀ that the offers assumed.
        reached: The length f(T₀) that the programme found.
        slope: How much f falls for each time unit that is added to the trial. The caller works it
            out, because only the caller knows which offers depend on the trial.
    """
    return (reached + slope * trial) / (1 + slope)
