"""The faults that can be planted in the structures' source, found from its text alone."""
import hashlib
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Iterator

# These judge a structure or run alone; a fault in them is not one of concurrency.
LEFT_ALONE = re.compile(r"inspect|^check_|_fault$|census|destroy|dispose|^epoch_finish$|^create$")
LOCKING = re.compile(r"\b\w*(lock_acquire|_lock|lock_counting|lock_predecessors)\w*\(")
UNLOCKING = re.compile(r"\w*(lock_release|unlock)\w*\(")
ATOMIC = re.compile(r"\batomic_(\w+?)(?:_explicit)?\(")
ARITHMETIC = {"bit", "group_of", "generation_of", "state_generation", "__builtin_expect"}
GONE = re.compile("MARKED|detached|is_unlinked")
CALL = re.compile(r"\b([a-z_]\w*)\(")

# The start and end of some text, and what takes its place.
Edit = tuple[int, int, str]


@dataclass(frozen=True)
class Function:
    """A function or a macro. `body` has no comments, and begins at `start` in its file."""
    name: str
    start: int
    body: str


@dataclass(frozen=True)
class Vocabulary:
    """The functions that only read shared memory, and those that are little more than a store."""
    readers: frozenset[str]
    writers: frozenset[str]


@dataclass(frozen=True)
class Mutant:
    name: str  # stays the same when other lines of the file change
    kind: str
    file: str
    line: int
    before: str
    after: str
    source: str  # the whole file with the fault in it


def one_line(text: str) -> str:
    return " ".join(text.split())


def without_comments(source: str) -> str:
    """Blanks comments and strings, so that every character keeps its place."""
    return re.sub(r'/\*.*?\*/|//[^\n]*|"(?:\\.|[^"\\\n])*"',
                  lambda found: re.sub(r"[^\n]", " ", found[0]), source, flags=re.S)


def functions_in(source: str) -> Iterator[Function]:
    text = without_comments(source)
    for found in re.finditer(r"(\w+)\((?:[^(){};]|\([^(){};]*\))*\) (\{\n.*?^\})|"
                             r"^#define (\w+)\([^)]*\)([^\n]*)", text, re.S | re.M):
        name, body = (1, 2) if found[1] else (3, 4)
        yield Function(found[name], found.start(body), found[body])


def split(text: str, start: int, end: int, separator: str) -> list[tuple[int, int]]:
    """The parts of text[start:end] between the separators that are in no brackets."""
    parts, depth = [], 0
    for place in range(start, end):
        depth += (text[place] in "([{") - (text[place] in ")]}")
        if depth == 0 and text.startswith(separator, place):
            parts.append((start, place))
            start = place + len(separator)
    return parts + [(start, end)]


def closing(text: str, opening: int) -> int:
    depth = 0
    for place in range(opening, len(text)):
        depth += (text[place] == "(") - (text[place] == ")")
        if depth == 0:
            return place
    raise ValueError(f"a parenthesis is never closed: {text[opening:opening + 40]}")


def atomics_in(body: str) -> Iterator[tuple[str, int, int, list[str]]]:
    """Each one's operation, start, end and arguments."""
    for found in ATOMIC.finditer(body):
        end = closing(body, found.end() - 1)
        arguments = [one_line(body[a:b]) for a, b in split(body, found.end(), end, ",")]
        if found[1] not in ("init", "signal_fence"):
            yield found[1], found.start(), end + 1, arguments


def learn_vocabulary(functions: list[Function]) -> Vocabulary:
    def spread(pattern: str) -> set[str]:
        names = {each.name for each in functions if re.search(pattern, each.body)}
        while more := {each.name for each in functions
                       if names & set(CALL.findall(each.body))} - names:
            names |= more
        return names

    changers = spread(r"atomic_(store|fetch|exchange|compare)")
    long = spread(r"\b(for|while|return)\b.*atomic_(store|fetch|exchange|compare)|(?:for|while) \(")
    return Vocabulary(frozenset(spread("atomic_load") - changers | {"atomic_load_explicit"}),
                      frozenset(name for name in changers - long if not name.startswith("epoch_")))


def weaken_order(body: str, _: Vocabulary) -> Iterator[Edit]:
    """By the least step that there is."""
    for operation, start, end, arguments in atomics_in(body):
        orders = [each[len("memory_order_"):] for each in arguments if "memory_order_" in each]
        below_seq_cst = {"load": "acquire", "store": "release"}.get(operation, "acq_rel")
        steps = {"seq_cst": [below_seq_cst], "acq_rel": ["acquire", "release"],
                 "acquire": ["relaxed"], "release": ["relaxed"]}
        choices = [[weaker] for weaker in steps.get(orders[0], [])] if orders else []
        if len(orders) == 2:
            # The order of a failed compare-and-swap may not be the stronger one.
            choices = [[first, "acquire" if "acq" in first and orders[1] != "relaxed"
                        else "relaxed"] for [first] in choices]
        for choice in choices:
            words = arguments[:-len(orders)] + ["memory_order_" + order for order in choice]
            yield start, end, f"{body[start:body.index('(', start)]}({', '.join(words)})"


def split_atomic(body: str, _: Vocabulary) -> Iterator[Edit]:
    """A compare-and-swap, or any other read-modify-write, becomes a load and a store."""
    signs = {"fetch_add": "old_ +", "fetch_sub": "old_ -", "fetch_or": "old_ |",
             "fetch_and": "old_ &", "exchange": ""}
    for operation, start, end, arguments in atomics_in(body):
        load = f"__auto_type old_ = atomic_load({arguments[0]});"
        if operation.startswith("compare"):
            word, expected, desired = arguments[:3]
            yield start, end, (f"({{ {load} bool same_ = old_ == *({expected}); if (same_) "
                               f"atomic_store({word}, {desired}); *({expected}) = old_; same_; }})")
        elif operation in signs:
            yield start, end, (f"({{ {load} atomic_store({arguments[0]}, {signs[operation]} "
                               f"({arguments[1]})); old_; }})")


def conditions_in(body: str) -> Iterator[tuple[int, int]]:
    for found in re.finditer(r"\bif \(|\} while \(", body):
        yield found.end(), closing(body, found.end() - 1)
    for found in re.finditer(r"(?:\breturn|\bbool \w+ =)\s([^;?]*);", body):
        yield found.span(1)


def terms_of(body: str, start: int, end: int, neutral: str = "") -> Iterator[Edit]:
    """Each operand of && and ||, with the value that would make it count for nothing."""
    start += len(body[start:end]) - len(body[start:end].lstrip())
    end = start + len(body[start:end].rstrip())
    for separator, value in ("||", "false"), ("&&", "true"):
        if len(parts := split(body, start, end, separator)) > 1:
            for first, last in parts:
                yield from terms_of(body, first, last, value)
            return
    if body[start] == "(" and closing(body, start) == end - 1:
        yield from terms_of(body, start + 1, end - 1, neutral)
    else:
        yield start, end, neutral


def drop_validation(body: str, vocabulary: Vocabulary) -> Iterator[Edit]:
    """A validation compares shared memory with an earlier reading, or looks at it again once a lock
    is taken. Without it the code goes on as if nothing had changed."""
    locked = LOCKING.search(body)
    for condition in conditions_in(body):
        for start, end, neutral in terms_of(body, *condition):
            term = one_line(body[start:end])
            called = set(CALL.findall(term))
            if called - vocabulary.readers - ARITHMETIC:
                continue
            if term.startswith("__builtin_expect("):
                term = term[term.index("(") + 1:term.rindex(",")]
            reads = called & vocabulary.readers
            compares = reads and re.search(r" [=!]= (?![A-Z0-9])", term)
            under_lock = locked and locked.end() < start and (reads or GONE.search(term))
            repeats = any(re.search("still|is_live", name) for name in reads)
            if re.search(" [<>]=? ", term) or not (compares or under_lock or repeats):
                continue
            denies = term.startswith("!") or " != " in term
            if GONE.search(term):
                yield start, end, "true" if denies else "false"
            elif neutral or denies or " == " in term:
                yield start, end, neutral or ("false" if denies else "true")


def swap_stores(body: str, vocabulary: Vocabulary) -> Iterator[Edit]:
    """Of two statements in a row. The release of a lock counts as a store."""
    stores = [found for found in re.finditer(r"(?<=[;{}])\s*\n( +)((\w+)\([^;{}]*\);)", body)
              if found[3] in vocabulary.writers or re.match("atomic_(store|fetch)", found[3])]
    for first, second in zip(stores, stores[1:]):
        if first.end() == second.start() and first[1] == second[1] and not (
                UNLOCKING.match(first[2]) or LOCKING.match(first[2]) or LOCKING.match(second[2])):
            yield first.start(2), second.end(), f"{second[2]}\n{first[1]}{first[2]}"


MUTATORS: dict[str, Callable[[str, Vocabulary], Iterator[Edit]]] = {
    "order": weaken_order, "split": split_atomic, "validation": drop_validation,
    "swap": swap_stores}


def mutants_of(file: str, source: str, vocabulary: Vocabulary) -> Iterator[Mutant]:
    seen: Counter[str] = Counter()
    for function in functions_in(source):
        if LEFT_ALONE.search(function.name) or LEFT_ALONE.search(Path(file).stem):
            continue
        for kind, mutator in MUTATORS.items():
            for start, end, replacement in mutator(function.body, vocabulary):
                before, after = one_line(function.body[start:end]), one_line(replacement)
                change = f"{function.name} {before} {after}"
                seen[change] += 1
                digest = hashlib.sha256(f"{change} {seen[change]}".encode()).hexdigest()
                start, end = start + function.start, end + function.start
                yield Mutant(f"{file}:{function.name}:{kind}-{digest[:4]}", kind, file,
                             source.count("\n", 0, start) + 1, before, after,
                             source[:start] + replacement + source[end:])


def all_mutants(structures: Path) -> list[Mutant]:
    """A name means the same throughout one folder and support/."""
    def sources(folder: Path) -> dict[str, str]:
        return {str(path.relative_to(structures)): path.read_text()
                for path in sorted(folder.glob("*.[ch]"))}

    mutants: list[Mutant] = []
    for folder in sorted(path for path in structures.iterdir() if path.is_dir()):
        visible = sources(structures / "support") | sources(folder)
        vocabulary = learn_vocabulary([function for source in visible.values()
                                       for function in functions_in(source)])
        for file, source in sources(folder).items():
            mutants += mutants_of(file, source, vocabulary)
    return mutants
