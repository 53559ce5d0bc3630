format: jb-book
root: book/intro
parts:
  - caption: Getting started
    chapters:
      - file: book/start/first-model
      - file: book/start/answers
      - file: book/start/own-model
      - file: book/start/teaching
  - caption: The textbook
    chapters:
      - file: book/populations/index
        sections:
          - file: book/populations/01-logistic
          - file: book/populations/data-yeast
          - file: book/populations/data-census
          - file: book/populations/02-interactions
          - file: book/populations/04-competition
          - file: book/populations/05-cooperation
          - file: book/populations/06-predator-prey
          - file: book/populations/data-hare-lynx
          - file: book/populations/exercises
          - file: book/populations/solutions
      - file: book/infections/index
        sections:
          - file: book/infections/07-sis
          - file: book/infections/08-sir
          - file: book/infections/data-outbreak
          - file: book/infections/09-sirs
          - file: book/infections/10-endemic
          - file: book/infections/11-vaccination
          - file: book/infections/12-classes
          - file: book/infections/exercises
          - file: book/infections/solutions
      - file: book/viruses/index
        sections:
          - file: book/viruses/13-virus
          - file: book/viruses/13-therapy
          - file: book/viruses/14-immune-response
          - file: book/viruses/15-prions
          - file: book/viruses/16-latency
          - file: book/viruses/exercises
          - file: book/viruses/solutions
      - file: book/pairs/index
        sections:
          - file: book/pairs/17-model
          - file: book/pairs/18-extinction
          - file: book/pairs/19-exponential
          - file: book/pairs/20-simplex
          - file: book/pairs/20-global
          - file: book/pairs/21-stability
          - file: book/pairs/exercises
          - file: book/pairs/solutions
      - file: book/genetics/index
        sections:
          - file: book/genetics/23-hardy-weinberg
          - file: book/genetics/24-selection
          - file: book/genetics/26-convergence
          - file: book/genetics/27-equilibria
          - file: book/genetics/28-stability
          - file: book/genetics/29-two-alleles
          - file: book/genetics/30-three-alleles
          - file: book/genetics/exercises
          - file: book/genetics/solutions
      - file: book/enzymes/index
        sections:
          - file: book/enzymes/31-mass-action
          - file: book/enzymes/32-networks
          - file: book/enzymes/33-michaelis-menten
          - file: book/enzymes/data-puromycin
          - file: book/enzymes/34-inhibition
          - file: book/enzymes/35-activation
          - file: book/enzymes/36-glycolysis
          - file: book/enzymes/36-cycles
          - file: book/enzymes/exercises
          - file: book/enzymes/solutions
      - file: book/structure/index
        sections:
          - file: book/structure/37-outlook
          - file: book/structure/38-age
          - file: book/structure/39-space
          - file: book/structure/40-size
          - file: book/structure/exercises
          - file: book/structure/solutions
  - caption: The papers
    chapters:
      - file: book/dengue/index
        sections:
          - file: book/dengue/01-model
          - file: book/dengue/02-thresholds
          - file: book/dengue/03-control
          - file: book/dengue/04-hopf
          - file: book/dengue/05-cycles
          - file: book/dengue/06-seasons
          - file: book/dengue/07-vaccination
          - file: book/dengue/exercises
          - file: book/dengue/solutions
      - file: book/birds/index
        sections:
          - file: book/birds/01-model
          - file: book/birds/02-stability
          - file: book/birds/03-scenario
          - file: book/birds/exercises
          - file: book/birds/solutions
      - file: book/waves/index
        sections:
          - file: book/waves/01-hopf
          - file: book/waves/02-diffusion
          - file: book/waves/exercises
          - file: book/waves/solutions
  - caption: Reference
    chapters:
      - file: book/appendix/index
        sections:
          - file: book/appendix/a-existence
          - file: book/appendix/b-flows
          - file: book/appendix/c-lyapunov
          - file: book/appendix/d-linearisation
          - file: book/appendix/e-quasimonotone
          - file: book/appendix/f-perron
          - file: book/appendix/exercises
          - file: book/appendix/solutions
      - file: book/reference/corrections
      - file: book/reference/sources
      - file: book/reference/glossary
      - file: book/reference/api
      - file: book/reference/bibliography
      - file: book/reference/subject-index
