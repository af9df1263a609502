"""scikit-learn's DBSCAN on z-scores. Usage: cluster_peer.py TABLE EPSILON MIN_POINTS"""

import sys

import pandas as pd
from sklearn.cluster import DBSCAN
from sklearn.preprocessing import scale

if __name__ == "__main__":
    points = scale(pd.read_csv(sys.argv[1]))
    labels = DBSCAN(eps=float(sys.argv[2]), min_samples=int(sys.argv[3]), n_jobs=-1).fit_predict(points)
    print(labels.max() + 1, (labels < 0).sum())
