"""From the trees over words to spaCy's columns, in which whitespace has a head too."""

from libc.stdint cimport int8_t, int32_t, int64_t, uint8_t, uint64_t

from spacy_mbl.text.labelled_text import DEP, HEAD, ROOT

from spacy_mbl.arrays.kernels.pointers cimport (
    BOOLS, INDICES, INTS, KEYS, MARKS, bools, cells, indices, ints, keys_in, new_array
)
from spacy_mbl.learners.kernels.classifier cimport Ranks, new_ranking, ranks_of

CHILDREN = "CHILDREN"


cpdef folded_heads(heads, has_token):
    cdef const int32_t* above = ints(heads)
    cdef const uint8_t* is_own = bools(has_token)
    cdef int32_t word, head, n = len(heads)
    result = new_array(INTS, n)
    cdef int32_t* folded = ints(result)
    for word in range(n):
        folded[word] = above[word] if is_own[word] else -1
    for word in range(n):
        head = above[word] if is_own[word] else -1
        while head >= 0 and not is_own[head] and above[head] != head:
            head = above[head]
        if head >= 0 and not is_own[head]:
            if folded[head] < 0:
                folded[head] = word  # the first word to need this root takes its place
            head = folded[head]
        if is_own[word]:
            folded[word] = head
    return result


def fold_extra_words(tokens, positions, heads, relations, names):
    cdef Py_ssize_t word, row, k, n_kept = 0, n = len(heads.labels)
    cdef const Py_ssize_t* places = NULL if isinstance(positions, slice) else indices(positions)
    cdef const Py_ssize_t* token_of_row = indices(tokens.token_of_row)
    has_token, numbers, best = new_array(BOOLS, n), new_array(INTS, n), heads.best
    cdef uint8_t* is_own = bools(has_token)
    cdef int32_t* number_of = ints(numbers)
    for word in range(n):
        row = places[word] if places else word
        is_own[word] = not row or token_of_row[row] > token_of_row[row - 1]
        number_of[word], n_kept = n_kept if is_own[word] else -1, n_kept + is_own[word]
    record_extra_words(tokens, places, best, is_own, relations, names)

    cdef Ranks of_heads = ranks_of(heads), of_relations = ranks_of(relations)
    cdef int width = of_heads.width
    kept, in_tokens = new_array(INDICES, n_kept), folded_heads(best, has_token)
    new_heads, new_relations = new_ranking(n_kept, width), new_ranking(n_kept, width)
    cdef Ranks own_heads = ranks_of(new_heads), own_relations = ranks_of(new_relations)
    cdef Py_ssize_t* token_of = indices(kept)
    cdef const int32_t* folded = ints(in_tokens)
    cdef int32_t head
    for word in range(n):
        if is_own[word]:
            token_of[number_of[word]] = token_of_row[places[word] if places else word]
            for k in range(width):
                row, head = number_of[word] * width + k, of_heads.labels[word * width + k]
                head = head if k else folded[word]
                own_heads.labels[row] = number_of[head] if head >= 0 else -1
                own_heads.probs[row] = of_heads.probs[word * width + k]
                own_relations.labels[row] = of_relations.labels[word * width + k]
                own_relations.probs[row] = of_relations.probs[word * width + k]
    return kept, new_heads, new_relations


cdef int record_extra_words(
    tokens, const Py_ssize_t* places, best, const uint8_t* has_token, relations, names
) except -1:
    """Put the arcs of the words with no token, and of their children, into their records."""
    cdef const int32_t* heads = ints(best)
    cdef Ranks ranks = ranks_of(relations)
    cdef Py_ssize_t word, first, end = 0
    cdef dict children = {}
    cdef list named = [*names, ROOT]
    for word in range(len(best)):
        if has_token[word] and not has_token[heads[word]]:
            name = named[ranks.labels[word * ranks.width]]
            children.setdefault(heads[word], []).append(f"{word - heads[word]}={name}")
    for row, multiword in tokens.multiwords:
        if len(multiword.words) > multiword.end - multiword.start:
            while end < len(best) and (places[end] if places else end) < row + len(multiword.words):
                end += 1
            first = end - (len(multiword.words) - (multiword.end - multiword.start))
            multiword.extra[HEAD] = [str(heads[word] - word) for word in range(first, end)]
            multiword.extra[DEP] = [
                ROOT if heads[word] == word else named[ranks.labels[word * ranks.width]]
                for word in range(first, end)
            ]
            multiword.extra[CHILDREN] = [
                "\t".join(children.get(word, ())) for word in range(first, end)
            ]
    return 0


def tree_columns(tokens, positions, heads, relations, keys):
    cdef Py_ssize_t word, row, k, n_rows = len(tokens.keys), n_words = len(heads.labels)
    cdef Ranks of_heads = ranks_of(heads), of_relations = ranks_of(relations)
    cdef int width = of_heads.width
    cdef const Py_ssize_t* places = NULL if isinstance(positions, slice) else indices(positions)
    columns = tokens.columns
    columns["HEAD"], columns["DEP"] = new_array(KEYS, n_rows), new_array(KEYS, n_rows)
    columns["SENT_START"], is_word = new_array(KEYS, n_rows), new_array(BOOLS, n_words)
    details = new_ranking(n_words, 2 * width)
    cdef Ranks both = ranks_of(details)
    cdef int64_t* steps = <int64_t*>keys_in(columns["HEAD"])
    cdef uint64_t* deps = keys_in(columns["DEP"])
    cdef const uint64_t* offsets = keys_in(columns["IDX"])
    cdef const uint64_t* labels = keys_in(keys)
    cdef uint64_t plain = labels[len(keys) - 2], root = labels[len(keys) - 1]
    cdef uint8_t* flags = bools(is_word)
    cdef int32_t head, label
    for word in range(n_words):
        row, flags[word] = places[word] if places else word, True
        for k in range(width):
            head = of_heads.labels[word * width + k]
            if head >= 0:
                both.labels[2 * word * width + k] = <int32_t>(
                    offsets[places[head] if places else head] - offsets[row]
                )
                both.probs[2 * word * width + k] = of_heads.probs[word * width + k]
            both.labels[(2 * word + 1) * width + k] = of_relations.labels[word * width + k]
            both.probs[(2 * word + 1) * width + k] = of_relations.probs[word * width + k]
        head, label = of_heads.labels[word * width], of_relations.labels[word * width]
        steps[row] = (places[head] if places else head) - row
        deps[row] = root if not steps[row] else plain if label < 0 else labels[label]
    if places:
        marks = <int8_t*>cells(tokens.sent_starts, MARKS)
        attach_whitespace(marks, steps, deps, n_rows, plain, root)
    mark_sentences(steps, <int64_t*>keys_in(columns["SENT_START"]), n_rows)
    return details, is_word


cdef void attach_whitespace(
    const int8_t* marks, int64_t* steps, uint64_t* deps, Py_ssize_t n, uint64_t plain, uint64_t root
) noexcept:
    """Hang each row with no relation from the word before it or, at the start of a sentence, from
    the next. Whitespace that is a sentence by itself has its own root."""
    cdef Py_ssize_t row, anchor = 0
    for row in range(n):
        if deps[row]:
            anchor = row
            continue
        if marks[row] == 1:
            anchor = row + 1
            while anchor < n and marks[anchor] != 1 and not deps[anchor]:
                anchor += 1
            if anchor == n or marks[anchor] == 1:
                anchor = row
        steps[row], deps[row] = anchor - row, plain if anchor != row else root


cdef void mark_sentences(const int64_t* steps, int64_t* marks, Py_ssize_t n) noexcept:
    """Start a sentence at each row that no arc passes on its way there."""
    cdef Py_ssize_t row, n_open = 0
    for row in range(n):
        if steps[row]:
            marks[min(row, row + steps[row])] += 1
            marks[max(row, row + steps[row])] -= 1
    for row in range(n):
        marks[row], n_open = -1 if n_open else 1, n_open + marks[row]
