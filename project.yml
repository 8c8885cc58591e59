title: "An English pipeline for spacy-mbl"
description: >
  Trains a tagger, a chunker, a bracket predictor and a pronouncer on public corpora.
  Read the terms that prepare shows: a pipeline trained on all of them is for non-commercial use.

vars:
  name: "mbl_english"
  version: "0.1.0"
  preset: "accuracy"

directories: ["corpus", "training", "metrics", "packages"]

workflows:
  all: ["prepare", "train", "evaluate", "package"]

commands:
  - name: "prepare"
    help: "Fetch the corpora, and show their authors and terms."
    script:
      - "python scripts/data/project_corpora.py copy corpus"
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
      - "python scripts/data/project_corpora.py credit training/model-best"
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
    help: "Fetch sentences with homographs, and train and score a pipeline for speech."
    script:
      - "python scripts/data/project_corpora.py homographs corpus/homographs"
      - "python scripts/data/homographs.py corpus/homographs/data corpus/homographs/cmudict.dict corpus/homographs"
      - >-
        python -m spacy_mbl train corpus/homographs/tags.conllu corpus/homographs/cmudict.dict
        corpus/homographs/homographs-train.conllu -o training/speech --tokenizer spacy --preset ${vars.preset}
      - "python -m spacy_mbl evaluate training/speech corpus/homographs/homographs-test.conllu -o metrics/homographs.json"
    outputs: ["training/speech", "metrics/homographs.json"]
