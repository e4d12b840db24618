"""The Tuning page without its layout, as plain values that can be tested with no browser.

A `Subject` is what is fitted: a patient or a simulated example. A `Tuner` holds one user's settings for it,
and the runs that they gave. `controls` describes each slider and switch, and `panel` passes them to a page.
"""
