from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from benchmarks import leads
from benchmarks.components import (
    brackets,
    chunker,
    classifier,
    combiner,
    encoder,
    g2p,
    parser,
    relax,
    tagger,
)
from benchmarks.harness import Setup
from benchmarks.pages import PAGES, measured_commit
from benchmarks.papers import flat_brackets, systems
from benchmarks.pipelines import all_components, calls, doubts, published, scale, serving, treebanks

SECTIONS: dict[str, Callable[[Setup], None]] = {
    "calls-treebanks": calls.beside_udpipe,
    "calls-all": calls.with_all_components,
    "leads": leads.measure,
    "papers-mbt": systems.mbt,
    "papers-table-4": classifier.table_4,
    "papers-constraints": systems.constraints,
    "papers-rapid": systems.rapid,
    "papers-brackets": flat_brackets.measure,
    "papers-johansson": systems.johansson,
    "papers-survey": systems.survey,
    "treebanks": treebanks.measure,
    "published-treebanks": published.treebanks,
    "published-without-case": published.without_case,
    "tagger-accuracy": tagger.accuracy,
    "tagger-speed": tagger.speed,
    "tagger-lessons": tagger.lessons,
    "parser-accuracy": parser.accuracy,
    "parser-speed": parser.speed,
    "doubts": doubts.measure,
    "classifier-agreement": classifier.agreement,
    "classifier-speed": classifier.speed,
    "chunker-accuracy": chunker.accuracy,
    "chunker-speed": chunker.speed,
    "brackets": brackets.measure,
    "g2p-accuracy": g2p.accuracy,
    "g2p-speed": g2p.speed,
    "g2p-homographs": g2p.homographs,
    "relax": relax.measure,
    "combiner-voters": combiner.voters,
    "combiner-methods": combiner.methods,
    "combiner-speed": combiner.speed,
    "encoder-accuracy": encoder.accuracy,
    "encoder-parser": parser.with_encoder,
    "encoder-upos": encoder.upos_alone,
    "encoder-skipping": encoder.skipping,
    "encoder-static": encoder.static_vectors,
    "pipeline": all_components.measure,
    "serving-requests": serving.measure,
    "serving-lessons": serving.lessons,
    "scale-annotating": scale.annotating,
    "scale-cluster": scale.cluster,
    "scale-reading": scale.reading,
    "scale-lengths": scale.lengths,
    "scale-caches": scale.caches,
    "scale-training": scale.training,
}


def main(
    sections: Annotated[list[str] | None, typer.Argument(help=", ".join(SECTIONS))] = None,
    data: Annotated[Path, typer.Option(exists=True, help="The corpora.")] = Path("../shared/data"),
    work: Annotated[Path, typer.Option(help="Where trained peers are kept.")] = Path(".benchmark"),
    rounds: Annotated[int, typer.Option(min=1, help="Timings to take the median of.")] = 3,
    write: Annotated[bool, typer.Option(help="Put the tables into the manual.")] = True,
) -> None:
    """Measure spacy-mbl beside its peers. A name selects every section that starts with it."""
    chosen = [name for name in SECTIONS if name.startswith(tuple(sections or [""]))]
    if not chosen:
        raise typer.BadParameter(f"The sections are {', '.join(SECTIONS)}.")
    work.mkdir(parents=True, exist_ok=True)
    pages, commit = (PAGES, measured_commit()) if write else ((), "")
    for name in chosen:
        SECTIONS[name](Setup(data.resolve(), work.resolve(), rounds, pages, commit))


if __name__ == "__main__":
    typer.run(main)
