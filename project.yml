title: "An English pipeline for spacy-mbl"
description: >
  Trains a tagger, a chunker, a bracket predictor and a pronouncer on public corpora.
  Read the terms under sources: a pipeline trained on all of them is for non-commercial use.

vars:
  name: "mbl_english"
  version: "0.1.0"
  preset: "accuracy"
  ewt: "https://raw.githubusercontent.com/UniversalDependencies/UD_English-EWT/15d613d8447b3478787d4c278730a1e48a945efb"
  nltk: "https://raw.githubusercontent.com/nltk/nltk_data/5db857e6f7df11eabb5e5665836db9ec8df07e28/packages/corpora"
  homographs: "f251f1cef2fcef9aae852780eafa7b39017da78b"
  sources:
    - name: "UD English EWT"
      author: "Silveira, Dozat, Manning, Schuster and others"
      license: "CC BY-SA 4.0"
    - name: "The CoNLL-2000 chunks"
      author: "Tjong Kim Sang and Buchholz"
      license: "Wall Street Journal text, with no licence stated"
    - name: "NLTK's sample of the Penn Treebank"
      author: "The Linguistic Data Consortium"
      license: "Non-commercial use only"
    - name: "CMUdict"
      author: "Carnegie Mellon University"
      license: "A BSD-style licence: keep its copyright notice"

directories: ["assets", "corpus", "training", "metrics", "packages"]

assets:
  - dest: "assets/en_ewt-ud-train.conllu"
    url: "${vars.ewt}/en_ewt-ud-train.conllu"
    checksum: "fa9865539033efcf99ea90f8b93d6646"
    description: "UD English EWT"
  - dest: "assets/en_ewt-ud-dev.conllu"
    url: "${vars.ewt}/en_ewt-ud-dev.conllu"
    checksum: "cb1da95ff28a449cb9bc286c922e15e1"
    description: "Its development file"
  - dest: "assets/en_ewt-ud-test.conllu"
    url: "${vars.ewt}/en_ewt-ud-test.conllu"
    checksum: "01630da0129f8600ef761dbcfd18b9e2"
    description: "Its test file"
  - dest: "assets/conll2000.zip"
    url: "${vars.nltk}/conll2000.zip"
    checksum: "9529b285edd5fe47271da69df1052301"
    description: "The CoNLL-2000 chunks"
  - dest: "assets/treebank.zip"
    url: "${vars.nltk}/treebank.zip"
    checksum: "78c24a97940c2504d0ad35dd3f8a560b"
    description: "NLTK's sample of the Penn Treebank"
  - dest: "assets/cmudict.dict"
    url: "https://raw.githubusercontent.com/cmusphinx/cmudict/0f8072f814306c5ee4fbf992ed853601b12c01f9/cmudict.dict"
    checksum: "5837aa6e49fd070d482b8ca0525f28ef"
    description: "CMUdict"
  # GitHub makes the archive anew each time, so the commit stands in for a checksum.
  - dest: "assets/homographs.zip"
    url: "https://github.com/google-research-datasets/WikipediaHomographData/archive/${vars.homographs}.zip"
    extra: true
    description: "The Wikipedia Homograph Data: Gorman, Mazovetskiy, Nikolaev and their annotators (Apache 2.0)"

workflows:
  all: ["prepare", "train", "evaluate", "package"]

commands:
  - name: "prepare"
    help: "Split the assets into files for training, development and testing."
    script:
      - "python scripts/split_assets.py assets corpus"
    deps:
      - "assets/en_ewt-ud-train.conllu"
      - "assets/en_ewt-ud-dev.conllu"
      - "assets/en_ewt-ud-test.conllu"
      - "assets/conll2000.zip"
      - "assets/treebank.zip"
      - "assets/cmudict.dict"
    outputs: ["corpus/train", "corpus/dev", "corpus/test"]

  - name: "train"
    help: "Train the four components, each on its own corpus."
    script:
      - >-
        python -m spacy train configs/pipeline.cfg -o training
        --paths.train corpus/train/tags.conllu --paths.dev corpus/dev/tags.conllu
        --paths.chunks corpus/train/chunks.txt --paths.trees corpus/train/trees.mrg
        --paths.lexicon corpus/train/lexicon.dict
        --components.mbl_tagger.preset ${vars.preset} --components.mbl_chunker.preset ${vars.preset}
        --components.mbl_brackets.preset ${vars.preset} --components.mbl_g2p.preset ${vars.preset}
      - "python scripts/credit_sources.py training/model-best"
    deps: ["configs/pipeline.cfg", "corpus/train", "corpus/dev"]
    outputs: ["training/model-best"]

  - name: "evaluate"
    help: "Score each component on its own test file."
    script:
      - "python -m spacy_mbl evaluate training/model-best corpus/test/tags.conllu -o metrics/tags.json"
      - "python -m spacy_mbl evaluate training/model-best corpus/test/chunks.txt -o metrics/chunks.json"
      - "python -m spacy_mbl evaluate training/model-best corpus/test/trees.mrg -o metrics/trees.json"
      - "python -m spacy_mbl evaluate training/model-best corpus/test/lexicon.dict -o metrics/lexicon.json"
    deps: ["training/model-best", "corpus/test"]
    outputs: ["metrics/tags.json", "metrics/chunks.json", "metrics/trees.json", "metrics/lexicon.json"]

  - name: "package"
    help: "Build a wheel of the pipeline. It needs the package build."
    script:
      - "python -m spacy package training/model-best packages --name ${vars.name} --version ${vars.version} --build wheel --force"
    deps: ["training/model-best"]
    outputs_no_cache: ["packages/en_${vars.name}-${vars.version}/dist"]

  - name: "homographs"
    help: "Train and score a pipeline for speech. It needs the extra asset."
    script:
      - "python -m zipfile -e assets/homographs.zip assets"
      - "python scripts/homographs.py assets/WikipediaHomographData-${vars.homographs}/data assets/cmudict.dict corpus/homographs"
      - >-
        python -m spacy_mbl train assets/en_ewt-ud-train.conllu assets/cmudict.dict
        corpus/homographs/homographs-train.conllu -o training/speech --tokenizer spacy --preset ${vars.preset}
      - "python -m spacy_mbl evaluate training/speech corpus/homographs/homographs-test.conllu -o metrics/homographs.json"
    deps: ["assets/homographs.zip", "assets/cmudict.dict", "assets/en_ewt-ud-train.conllu"]
    outputs: ["training/speech", "metrics/homographs.json"]
