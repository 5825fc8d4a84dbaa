"""Sharpens the bounds on one range, merges them with the published results, and prints a table for a paper.

It leaves the certificate in sharpened.json, a picture in sharpened.svg, and its work in psibound.db.
"""

import psibound

START, STOP = 10**10, 2 * 10**10

# The published rows may be 0.05 from the truth. This one takes more zeros, and comes closer.
ours = psibound.run(start=START, to=STOP, tolerance=0.03)
both = psibound.merge(psibound.published(), ours)
both.save("sharpened.json")
both.plot(to=10**12).save("sharpened.svg")

print("% Before:", psibound.bound("psi", start=START, stop=STOP, digits=3).latex())
print("% After: ", both.bound("psi", start=START, stop=STOP, digits=3).latex())
print(both.bound("psi", start=["1e10", "1.5e10", "1e12", "1e15", "1e19"], log_power=2, digits=3).latex())
