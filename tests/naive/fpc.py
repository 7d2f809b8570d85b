"""FPC as Algorithm 1 of Chen, Jiang and Wang (2008) lists it."""

import numpy as np


def memberships(X, v, w, alpha, sigma2, sharpness):
    d = X.shape[1]
    u = np.array(
        [
            [
                alpha[k]
                / np.sqrt(sigma2[k])
                * np.exp(-w[k] @ (x - v[k]) ** 2 / (2 * d * sigma2[k]))
                for k in range(len(v))
            ]
            for x in X
        ]
    )
    return u**sharpness / (u**sharpness).sum(axis=1, keepdims=True)


def fpc(X, v, sharpness, n_iter):
    (n, d), K = X.shape, len(v)
    w, alpha = np.full((K, d), 1 / d**2), np.ones(K)
    # The paper leaves the starting constant open: this is eq. 13 for the nearest centres.
    sigma2 = np.full(K, np.mean([min(w[0] @ (x - c) ** 2 for c in v) for x in X]) / d)
    delta = X.var(axis=0).mean()
    for _ in range(n_iter):
        u = memberships(X, v, w, alpha, sigma2, sharpness)
        spread = np.array([u[:, k] @ (X - v[k]) ** 2 for k in range(K)])
        r = 1 / (spread + delta)
        w = (r / r.sum(axis=1, keepdims=True)) ** 2
        alpha = (u.sum(axis=0) / n) ** (1 / d)
        sigma2 = (w * spread).sum(axis=1) / (d * u.sum(axis=0))
        v = u.T @ X / u.sum(axis=0)[:, None]
    return memberships(X, v, w, alpha, sigma2, sharpness), v, w
