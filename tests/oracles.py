"""Slow, plain versions of the learners, written from the papers and TiMBL's manual."""

import math
import sys
from collections import Counter


def entropy(items):
    return -sum(n / len(items) * math.log2(n / len(items)) for n in Counter(items).values())


def info_gain(values, labels):
    parts = [
        [c for v, c in zip(values, labels, strict=True) if v == value] for value in set(values)
    ]
    return entropy(labels) - sum(len(part) / len(labels) * entropy(part) for part in parts)


def chi_square(values, labels):
    cells = Counter(zip(values, labels, strict=True))
    expected = {
        (v, c): values.count(v) * labels.count(c) / len(labels) for v in values for c in labels
    }
    return sum((cells[cell] - n) ** 2 / n for cell, n in expected.items())


def smoothed_path(rows, labels, order, case, label, smoothing):
    """A class's Witten-Bell estimate at the root and after each of a tree's features."""
    estimates = [(labels.count(label) + 1) / (len(labels) + 1)]
    here = list(zip(rows, labels, strict=True))
    for feature in order:
        here = [(row, c) for row, c in here if row[feature] == case[feature]]
        classes = [c for _, c in here]
        unseen = smoothing * len(set(classes))
        p = estimates[-1]
        estimates.append((classes.count(label) + unseen * p) / (len(here) + unseen) if here else p)
    return estimates


class BruteForce:
    """Compares a case with every stored one."""

    def __init__(self, rows, labels, weights, **options):
        self.cases = list(zip(map(tuple, rows), labels, strict=True))
        self.labels, self.weights = labels, weights
        self.options = {"metric": "overlap", "k": 1, "voting": "majority", **options}
        self.order = sorted(range(len(weights)), key=lambda feature: -weights[feature])

    def winner(self, votes):
        return min(votes, key=lambda c: (-votes[c], -self.labels.count(c), self.labels.index(c)))

    def predict(self, case, without=None):
        return self.winner(self.votes(tuple(case), without))

    def votes(self, case, without=None):
        algorithm, k = self.options["algorithm"], self.options["k"]
        cases = [stored for i, stored in enumerate(self.cases) if i != without]
        depth = {"ib1": 0, "tribl": self.options.get("tribl_depth", 1)}.get(algorithm, len(case))
        matched = 0
        for feature in self.order[:depth]:
            if not (below := [c for c in cases if c[0][feature] == case[feature]]):
                break
            cases, matched = below, matched + 1
        if algorithm != "tribl2" and (matched < depth or matched == len(case)):
            return Counter(label for _, label in cases)
        for wanted in (k, k + 1):
            votes = self.neighbours_votes(case, cases, wanted)
            if list(votes.values()).count(max(votes.values())) == 1:
                return votes
        return self.neighbours_votes(case, cases, k)

    def neighbours_votes(self, case, cases, wanted):
        distances = [round(self.distance(case, row), 10) for row, _ in cases]
        nearest = sorted(set(distances))[:wanted]
        exact = self.options["k"] == 1 and any(row == case for row, _ in cases)
        votes = Counter()
        for d in nearest:
            group = Counter(
                label
                for (row, label), distance in zip(cases, distances, strict=True)
                if distance == d and (d or not exact or row == case)
            )
            span = nearest[-1] - nearest[0]
            strength = {
                "majority": 1,
                "inverse_distance": 1 / (d + sys.float_info.epsilon),
                "inverse_linear": (nearest[-1] - d) / span if span else 1,
                "exponential": math.exp(-d),
            }[self.options["voting"]]
            for label, count in group.items():
                votes[label] += strength * count
        return votes

    def distance(self, case, row):
        return sum(w * self.delta(f, case[f], row[f]) for f, w in enumerate(self.weights))

    def delta(self, feature, a, b):
        metric = self.options["metric"]
        metric = metric if isinstance(metric, str) else metric[feature]
        first, second = ([c for row, c in self.cases if row[feature] == v] for v in (a, b))
        if a == b or metric == "overlap" or not first:
            return a != b
        total = 0
        for label in set(first + second):
            p, q = first.count(label) / len(first), second.count(label) / len(second)
            total += (p - q) * math.log2(p / q) if metric == "jeffrey" and p and q else abs(p - q)
        return total / 2
