"""Draws R(x) = (x − ψ(x))/√x from the zeros of ζ, beside its values from the primes, into remainder.svg."""

import matplotlib.pyplot as plt
import numpy as np

import psibound

x = np.arange(100.5, 400)

# The explicit formula, cut off after 10,000 zeros: x − ψ(x) is about the sum of x^ρ/ρ, plus log 2π.
zeros = psibound.zeros(first=1, count=10_000)
gamma = zeros.origin + zeros.offsets
waves = np.exp(1j * np.outer(np.log(x), gamma)) / (0.5 + 1j * gamma)
from_zeros = 2 * waves.real.sum(axis=1) + np.log(2 * np.pi) / np.sqrt(x)

# At such small x, `bound` sieves the primes, and its two ends agree to six decimals.
values = [psibound.bound("psi", at=point).value for point in x]
from_primes = (x - [float(value.lower) for value in values if value]) / np.sqrt(x)

print(f"The two differ by at most {abs(from_zeros - from_primes).max():.3f}.")
plt.figure(figsize=(8, 3), layout="constrained")
plt.plot(x, from_zeros, linewidth=1, label="from 10,000 zeros")
plt.plot(x, from_primes, ".", markersize=3, label="from the primes")
plt.xlabel("x")
plt.ylabel("R(x)")
plt.legend()
plt.savefig("remainder.svg")
