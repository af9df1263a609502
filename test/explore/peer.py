"""What astropy and scikit-learn make of the JSON on standard input."""

import json
import sys

from astropy.timeseries import LombScargle
from sklearn.cluster import DBSCAN
from sklearn.metrics import silhouette_samples
from sklearn.preprocessing import scale

if __name__ == "__main__":
    asked = json.load(sys.stdin)
    points = scale(asked["rows"])
    labels = DBSCAN(eps=asked["epsilon"], min_samples=asked["minPoints"]).fit_predict(points)
    kept = labels[labels >= 0]
    silhouettes = silhouette_samples(points[labels >= 0], kept)
    powers = LombScargle(asked["bins"], asked["values"]).power(asked["frequencies"], method="slow")
    means = [silhouettes[kept == label].mean() for label in range(kept.max() + 1)]
    print(json.dumps({"labels": labels.tolist(), "silhouettes": means, "powers": powers.tolist()}))
