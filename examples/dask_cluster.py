"""Monte Carlo and a parameter sweep on a Dask cluster.

For several machines, give Client their scheduler's address. Each worker needs narmaxc and a C compiler.
"""

import sys

import numpy as np

import narmaxc

try:
    from dask.distributed import Client, LocalCluster
except ImportError:
    sys.exit("This example needs dask. With the same Python, run: python -m pip install dask distributed")

if __name__ == "__main__":
    model = narmaxc.parse("param a = 0.1\ny[k] = u[k] - a*y[k-1]^2 + e[k]\ne ~ Normal(0, 0.5)")
    u = np.random.default_rng(0).normal(size=500)
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )
    with cluster, Client(cluster) as client:
        executor = client.get_executor()
        result = narmaxc.monte_carlo(model, u, runs=100_000, executor=executor)
        sweep = narmaxc.compile(model).simulate_batch(
            u, params={"a": np.linspace(0, 0.1, 500)}, executor=executor
        )
    print(
        "same as on this machine alone:",
        np.array_equal(result.mean, narmaxc.monte_carlo(model, u, 100_000).mean),
    )
    print("mean output at the two ends of the sweep:", sweep[[0, -1]].mean(axis=1))
