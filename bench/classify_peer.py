"""scikit-learn's random forest with its defaults. Usage: classify_peer.py accuracy|fit TABLE..."""

import json
import sys
import time

import pandas as pd
from sklearn.ensemble import RandomForestClassifier
from sklearn.model_selection import StratifiedKFold, cross_val_score


def measure(task: str, path: str) -> float:
    table = pd.read_csv(path, na_values="?")
    labels = table.pop("class").astype(str)
    features = pd.get_dummies(table)
    features = features.fillna(features.median()).fillna(0)
    forest = RandomForestClassifier(n_jobs=-1, random_state=1)
    if task == "accuracy":
        return cross_val_score(forest, features, labels, cv=StratifiedKFold(5, shuffle=True, random_state=1)).mean()
    started = time.perf_counter()
    forest.fit(features, labels)
    return time.perf_counter() - started


if __name__ == "__main__":
    print(json.dumps([measure(sys.argv[1], path) for path in sys.argv[2:]]))
