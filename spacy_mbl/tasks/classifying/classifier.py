"""The core's learners for rows of symbols, with scikit-learn's interface."""

import os
import sys
import warnings
from collections.abc import Hashable, Mapping, Sequence
from importlib import import_module
from inspect import signature
from threading import RLock
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spacy_mbl.arrays.flat import Doubles, Ints, Ranking
from spacy_mbl.arrays.symbols import FIRST, UNSEEN, Symbols
from spacy_mbl.explanations.memory_learners import (
    NeighbourExplanation,
    TreeExplanation,
    explain_learner,
)
from spacy_mbl.explanations.named_cases import NamedCase, Test
from spacy_mbl.io.caching import drop_cached
from spacy_mbl.io.settings import check_choice, check_count
from spacy_mbl.learners.memory.casebase import CaseBase
from spacy_mbl.learners.memory.fitting import fit_learner
from spacy_mbl.learners.memory.kernels.igtree import PrunedTree
from spacy_mbl.learners.memory.learner import Learner
from spacy_mbl.learners.memory.options import BY_VALUE, DECISION_TREE, LearnerOptions
from spacy_mbl.tasks.classifying.rows import (
    RowCoder,
    as_list,
    check_numbers,
    check_rows,
    column_names,
    is_missing,
    label_columns,
)

DEFAULT = LearnerOptions()


class NotFittedError(ValueError, AttributeError):
    """The classifier has no cases yet."""


def _from_sklearn(name: str, otherwise: type[Exception]) -> Any:
    """Return one of scikit-learn's exceptions or warnings, if the caller can know it."""
    if "sklearn" not in sys.modules:
        return otherwise
    return getattr(import_module("sklearn.exceptions"), name)


class MemoryClassifier:
    """Classifies rows of symbols by the stored rows most like them. See docs/classifier.md.

    Examples:
        >>> rows = [["the", "can"], ["we", "can"], ["the", "dog"]]
        >>> classifier = MemoryClassifier().fit(rows, ["noun", "verb", "noun"])
        >>> classifier.predict([["we", "fish"]]).tolist()
        ['verb']
    """

    _estimator_type = "classifier"  # for scikit-learn before 1.6
    _outputs: Sequence["MemoryClassifier"] = ()  # if rows have several labels, one for each
    n_features_in_: int
    n_cases_: int

    def __init__(
        self,
        algorithm: str = DEFAULT.algorithm,
        *,
        weighting: str | Sequence[float] | Mapping[Hashable, float] = DEFAULT.weighting,
        metric: str | Sequence[str] | Mapping[Hashable, str] = DEFAULT.metric,
        k: int = DEFAULT.k,
        voting: str = DEFAULT.voting,
        tribl_depth: int = DEFAULT.tribl_depth,
        decay: float = DEFAULT.decay,
        prune: bool = DEFAULT.prune,
        edit: str | None = DEFAULT.edit,
        bootstrap: int = DEFAULT.bootstrap,
        binary: bool = DEFAULT.binary,
        case_weighting: str | None = DEFAULT.case_weighting,
        n_jobs: int | None = None,
    ) -> None:
        self.algorithm = algorithm
        self.weighting = weighting
        self.metric = metric
        self.k = k
        self.voting = voting
        self.tribl_depth = tribl_depth
        self.decay = decay
        self.prune = prune
        self.edit = edit
        self.bootstrap = bootstrap
        self.binary = binary
        self.case_weighting = case_weighting
        self.n_jobs = n_jobs
        self._lock = RLock()

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> "MemoryClassifier":
        """Weigh the features and store the rows. A row of weight 2 counts as two rows."""
        if columns := label_columns(y):
            outputs = [
                type(self)(**self.get_params()).fit(X, own, sample_weight) for own in columns
            ]
            with self._lock:
                drop_cached(self, "_learner")
                self._outputs = outputs
                self._publish()
            return self
        rows, labels, weights = _check_training(X, y, sample_weight, None)
        names = column_names(X)
        options = self._options(names or range(len(rows[0])))
        self._threads()
        coder, classes = RowCoder(len(rows[0])), Symbols(labels, first=0)
        coder.add(rows)
        cases = CaseBase(coder.encode(rows), classes.encode(labels), weights)
        metrics = options.metrics(len(coder.columns))
        values = [column.symbols for column in coder.columns] if {*metrics} & {*BY_VALUE} else None
        check_numbers(rows, metrics, names)
        learner = fit_learner(options, cases, values)
        with self._lock:
            self._outputs = ()
            self._learner, self._coder, self._classes, self._names = learner, coder, classes, names
            self._publish()
        return self

    def partial_fit(
        self, X: Any, y: Any, classes: Any = None, sample_weight: Any = None
    ) -> "MemoryClassifier":
        """Store more rows, also with new values and labels. Only the first call weighs features."""
        with self._lock:
            if label_columns(y) or self._outputs:
                return self._add_to_outputs(X, y, classes, sample_weight)
            declared = [] if classes is None else _check_labels(classes)
            if hasattr(self, "_learner"):
                self._check_columns(X)
                rows, labels, weights = _check_training(X, y, sample_weight, self.n_features_in_)
                check_numbers(rows, self._learner.options.metrics(len(rows[0])), self._names)
                self._coder.add(rows)
                codes = self._classes.encode(labels, grow=True)
                self._learner.add(CaseBase(self._coder.encode(rows), codes, weights))
            else:
                self.fit(X, y, sample_weight)
            self._classes.add(declared)
            self._publish()
        return self

    def _add_to_outputs(self, X: Any, y: Any, classes: Any, weights: Any) -> "MemoryClassifier":
        columns = label_columns(y)
        if not self._outputs and not hasattr(self, "_learner"):
            outputs: Sequence[MemoryClassifier] = [type(self)(**self.get_params()) for _ in columns]
        elif len(outputs := self._outputs) != len(columns):
            raise ValueError(f"y must have {len(outputs) or 1} label(s) per row, as it had in fit.")
        declared = [None] * len(columns) if classes is None else classes
        for labels in columns:  # so that all are stored or none
            _check_labels(labels)
        for output, labels, own in list(zip(outputs, columns, declared, strict=True)):
            output.partial_fit(X, labels, own, weights)
        self._outputs = outputs
        self._publish()
        return self

    def predict(self, X: Any) -> NDArray[Any]:
        with self._lock:
            if self._outputs:
                return _side_by_side([output.predict(X) for output in self._outputs])
            return self._decode(self._rank(X, 1).labels[:, 0])

    def predict_proba(self, X: Any) -> Any:
        """Return each class's share of the vote, in the order of `classes_`."""
        with self._lock:
            if self._outputs:
                return [output.predict_proba(X) for output in self._outputs]
            self._check_fitted()
            labels, probs = self._rank(X, len(self.classes_))
            rows, ranks = np.nonzero(labels >= 0)
            shares = np.zeros(labels.shape)
            shares[rows, self._places[labels[rows, ranks]]] = probs[rows, ranks]
        shares /= shares.sum(axis=1, keepdims=True)
        return shares

    def score(self, X: Any, y: Any, sample_weight: Any = None) -> float:
        """Return the accuracy. A row with several labels is right if they all are."""
        predicted = self.predict(X).tolist()
        labels = as_list(y, "y") if self._outputs else _check_labels(y)
        _check_lengths(predicted, labels, "labels")
        right = [a == b for a, b in zip(predicted, labels, strict=True)]
        return float(np.average(right, weights=sample_weight))

    def leave_one_out(self) -> NDArray[Any]:
        """Predict each stored row from all the others. Feature weights and value distances stay
        those of all the rows."""
        with self._lock:
            if self._outputs:
                return _side_by_side([output.leave_one_out() for output in self._outputs])
            self._check_fitted()
            if self.n_cases_ < 2:
                raise ValueError("Leaving one row out takes at least two rows.")
            return self._decode(self._learner.leave_one_out(threads=self._threads()))

    def explain(self, row: Any, output: int = 0) -> TreeExplanation | NeighbourExplanation:
        """Say why one row gets its label. It is a list of values, or a row of a data frame.

        `output` says which of several labels.
        """
        with self._lock:
            check_count("output", output, 0, max(len(self._outputs) - 1, 0))
            if self._outputs:
                return self._outputs[output].explain(row)
            self._check_fitted()
            if hasattr(row, "to_frame"):
                row = row.to_frame().T if self._names else row
            rows = row if getattr(row, "ndim", 1) == 2 else [row]
            learner, codes = self._meet(self._read(rows))
            if len(codes) > 1:
                raise ValueError(f"explain takes one row, not {len(codes)}.")
            (values,) = check_rows(as_list(rows, "The row"), None)
            names = self._names or [f"x{number}" for number in range(len(values))]

            def say(number: int, value: Hashable) -> str:
                return f"{names[number]} is {value!r}"

            tests = [Test(str(names[n]), value, say(n, value)) for n, value in enumerate(values)]
            case = NamedCase(codes[0], tests, self._coder.columns, self._classes.symbols, say)
            return explain_learner(learner, case)

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        return {name: getattr(self, name) for name in signature(type(self)).parameters}

    def set_params(self, **params: Any) -> "MemoryClassifier":
        """Change options for the next `fit`."""
        for name, value in params.items():
            check_choice("The parameter", name, self.get_params())
            setattr(self, name, value)
        return self

    def __repr__(self) -> str:
        defaults = signature(type(self)).parameters
        shown = {name: repr(value) for name, value in self.get_params().items()}
        changed = [
            f"{name}={text}" for name, text in shown.items() if text != repr(defaults[name].default)
        ]
        return f"{type(self).__name__}({', '.join(changed)})"

    def __sklearn_tags__(self) -> Any:
        # Only scikit-learn calls this, so it is there to import.
        from sklearn.utils import ClassifierTags, InputTags, Tags, TargetTags

        inputs = InputTags(categorical=True, string=True, allow_nan=True)
        return Tags("classifier", TargetTags(True), None, ClassifierTags(), input_tags=inputs)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_lock"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        MemoryClassifier.__init__(self)  # an older pickle lacks some options
        for name, value in state.items():
            setattr(self, name, value)

    def _options(self, names: Sequence[Hashable]) -> LearnerOptions:
        options = self.get_params()
        del options["n_jobs"]
        for option, default in (("metric", DEFAULT.metric), ("weighting", None)):
            if isinstance(given := options[option], Mapping):
                if unknown := [name for name in given if name not in names]:
                    raise ValueError(f"{option} names {unknown[0]!r}, which is not a feature.")
                options[option] = [given.get(name, default) for name in names]
        return LearnerOptions(**options)

    def _threads(self) -> int:
        if self.n_jobs == -1:
            return os.cpu_count() or 1
        if self.n_jobs is not None:
            check_count("n_jobs", self.n_jobs, 1)
        return self.n_jobs or 1

    def _publish(self) -> None:
        """Set the attributes that describe the fitted classifier."""
        if self._outputs:
            for name in ("classes_", "feature_weights_"):
                setattr(self, name, [getattr(output, name) for output in self._outputs])
            self.n_features_in_ = self._outputs[0].n_features_in_
            self.n_cases_ = max(output.n_cases_ for output in self._outputs)
            return
        try:
            ordered = sorted(self._classes.symbols)
        except TypeError:  # labels of types that do not compare
            ordered = self._classes.symbols
        kinds = set(map(type, ordered))
        plain = len(kinds) == 1 and issubclass(kinds.pop(), str | int | float | np.generic)
        self.classes_ = np.array(ordered) if plain else np.fromiter(ordered, object)
        self._places = Symbols(ordered, first=0).encode(self._classes.symbols)
        self.feature_weights_ = self._learner.weights.copy()
        self.n_features_in_ = len(self.feature_weights_)
        self.n_cases_ = len(self._learner.cases)

    def _check_fitted(self) -> None:
        if not hasattr(self, "_learner"):
            raise _from_sklearn("NotFittedError", NotFittedError)(
                "This MemoryClassifier is not fitted yet. Call fit first."
            )

    def _check_columns(self, rows: Any) -> None:
        names = column_names(rows)
        if names and self._names and names != self._names:
            raise ValueError(f"The columns are {names}, but in training they were {self._names}.")

    def _read(self, X: Any) -> list[Any]:
        self._check_fitted()
        self._check_columns(X)
        if not (rows := as_list(X, "X")):
            raise ValueError("X has no rows.")
        return rows

    def _rank(self, X: Any, width: int) -> Ranking:
        rows, classifier = self._read(X), self._learner.classifier
        if isinstance(classifier, PrunedTree):
            return self._coder.classify(rows, classifier, width)
        learner, codes = self._meet(rows)
        return learner.predict(codes, width, threads=self._threads())

    def _meet(self, rows: list[Any]) -> tuple[Learner, Ints]:
        """Code rows. New numbers and spellings get codes, in a copy of the learner that knows
        them."""
        codes, learner = self._coder.encode(rows), self._learner
        if learner.values is None or learner.options.algorithm in ("igtree", DECISION_TREE):
            return learner, codes
        rows, values = check_rows(rows, None), list(learner.values)
        check_numbers(rows, metrics := learner.options.metrics(len(values)), self._names)
        for f in (f for f, metric in enumerate(metrics) if metric in BY_VALUE):
            places = np.flatnonzero(codes[:, f] == UNSEEN).tolist()
            given = [None if is_missing(rows[at][f]) else rows[at][f] for at in places]
            new = Symbols(given, first=FIRST + len(values[f]))
            codes[places, f], values[f] = new.encode(given), [*values[f], *new.symbols]
        return learner.meeting(values), codes

    def _decode(self, labels: Ints) -> NDArray[Any]:
        return self.classes_.take(self._places.take(labels))


def _side_by_side(columns: Sequence[NDArray[Any]]) -> NDArray[Any]:
    """Put columns of labels side by side, so that those of different types stay what they are."""
    is_mixed = len({column.dtype.kind for column in columns}) > 1
    return np.stack([column.astype(object) if is_mixed else column for column in columns], axis=1)


def _check_lengths(rows: Sequence[Any], items: Sequence[Any], name: str) -> None:
    if len(rows) != len(items):
        raise ValueError(f"There are {len(rows)} rows, but {len(items)} {name}.")


def _check_labels(y: Any) -> list[Any]:
    if y is None:
        raise ValueError("MemoryClassifier requires y to be passed, but the target y is None.")
    labels = as_list(y, "y")
    if labels and all(isinstance(label, list) and len(label) == 1 for label in labels):
        message = "A column-vector y was passed when a 1d array was expected, so it is flattened."
        warnings.warn(message, _from_sklearn("DataConversionWarning", UserWarning), stacklevel=4)
        labels = [label for (label,) in labels]
    try:
        distinct = set(labels)
    except TypeError:
        raise ValueError("y must have one label per row, such as a string or a number.") from None
    if any(map(is_missing, distinct)):
        raise ValueError(f"Row {list(map(is_missing, labels)).index(True)} has no label.")
    return labels


def _check_training(
    X: Any, y: Any, sample_weight: Any, width: int | None
) -> tuple[list[list[Any]], list[Any], Doubles]:
    """Return the rows, labels and weights to store. Rows of weight 0 are left out."""
    rows, labels = check_rows(as_list(X, "X"), width), _check_labels(y)
    if not rows:
        raise ValueError("X has no rows.")
    _check_lengths(rows, labels, "labels")
    if sample_weight is None:
        return rows, labels, np.ones(len(rows))
    weights = np.array(as_list(sample_weight, "sample_weight"), np.float64)
    _check_lengths(rows, weights.tolist(), "weights")
    usable = (weights > 1e-20) & (weights < 1e20)
    if weights.ndim != 1 or not (usable | (weights == 0)).all() or not usable.any():
        raise ValueError("Each sample_weight is zero or from 1e-20 to 1e20, and not all are zero.")
    kept = np.flatnonzero(usable).tolist()
    return [rows[i] for i in kept], [labels[i] for i in kept], weights[kept]
