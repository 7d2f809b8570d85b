"""COSA (Friedman and Meulman 2004) on the whole objects x objects x features array."""

import numpy as np


def feature_distances(X, target=None, categorical=(), power=1):
    """d_ijk, NaN where a value is missing. `target` maps columns to tuples of values."""
    d = np.empty((len(X), len(X), X.shape[1]))
    for k, x in enumerate(X.T):
        known = np.sort(x[~np.isnan(x)])
        m = len(known)
        if k in categorical:
            scale = np.mean(known[:, None] != known)

            def gap(a, b, scale=scale):
                return np.sign(np.abs(a - b)) / scale
        else:
            scale = (known[int(0.75 * m) - 1] - known[int(0.25 * m) - 1]) / 1.35

            def gap(a, b, scale=scale):
                return (np.abs(a - b) / scale) ** power

        if target and k in target:
            d[..., k] = np.min(
                [np.maximum(gap(x[:, None], t), gap(x, t)) for t in target[k]], axis=0
            )
        else:
            d[..., k] = gap(x[:, None], x)
    return d


def distances(d, weights, eta, whole):
    def under(v, gaps):
        usable = ~np.isnan(gaps)
        v, gaps = v[usable], gaps[usable]
        log_mean = np.log(v @ np.exp((gaps.min() - gaps) / eta) / v.sum()) - gaps.min() / eta
        return -eta * v.sum() * log_mean * len(usable) / usable.sum()

    D = np.zeros(d.shape[:2])
    for i, j in zip(*np.triu_indices(len(d), 1), strict=True):
        options = [weights[i], weights[j]] if whole else [np.maximum(weights[i], weights[j])]
        D[i, j] = D[j, i] = max(under(v, d[i, j]) for v in options)
    return D


def dispersion(gaps, categorical):
    """Of one object's distances to some others (others x features)."""
    S = np.full(gaps.shape[1], np.inf)
    for k, column in enumerate(gaps.T):
        if len(usable := np.sort(column[~np.isnan(column)])):
            S[k] = usable.mean() if k in categorical else usable[len(usable) // 2]
    return S


def cosa(X, lam, n_iter, n_neighbors=None, cluster=None, whole=False, categorical=(), **options):
    """COSA2 with `n_neighbors`, or COSA1 with a function `cluster` from distances to labels."""
    d = feature_distances(X, categorical=categorical, **options)
    weights = np.full(X.shape, 1 / X.shape[1])
    D = distances(d, weights, lam, whole)
    for step in range(1, n_iter + 1):
        labels = cluster(D) if cluster else None
        for i in range(len(X)):
            if cluster:
                members = np.flatnonzero(labels == labels[i])
                S = np.mean([dispersion(d[j, members], categorical) for j in members], axis=0)
            else:
                nearest = [j for j in np.argsort(D[i]) if j != i][:n_neighbors]
                S = dispersion(d[i, nearest], categorical)
            weights[i] = np.exp(-S / lam) / np.exp(-S / lam).sum()
        D = distances(d, weights, lam * (1 + 0.1 * step), whole)
    return D, weights


def importance(X, members, categorical=()):
    values = []
    for k, x in enumerate(X.T):
        known, group = x[~np.isnan(x)], x[members][~np.isnan(x[members])]
        gaps = np.abs(group[:, None] - group)
        if k in categorical:
            S = np.mean(gaps > 0) / np.mean(known[:, None] != known)
        elif np.mean(known == np.median(known)) > 0.5:
            S = gaps.mean() / np.abs(known[:, None] - known).mean()
        else:
            S = np.median(gaps, axis=1).mean() / (np.ptp(np.quantile(known, [0.25, 0.75])) / 1.35)
        values.append(1 / (S + 0.05))
    return np.array(values)
