"""Time statistics: sample a budget's own rows over a clock, and reduce them.

A run's samples are divided in three ways:

    chunk   the work that one core takes at a time; its result is a Piece
    block   as many samples, or pairs of sample and member, as fit in the processor's cache
    span    a stretch of time that is tested as a whole, so that it may be skipped (see `spans`)

A pass is always a satellite's.
"""
