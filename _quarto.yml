project:
  type: website
  output-dir: _docs
  resources: katex/**

execute:
  enabled: false

format:
  html:
    theme: [cosmo, offline.scss]
    css: styles.css
    toc: true
    code-overflow: scroll
    html-table-processing: none
    html-math-method: {method: katex, url: /katex/}
    grid: {sidebar-width: 240px, body-width: 900px, margin-width: 170px, gutter-width: 1em}

website:
  title: fsc_nb
  description: Subspace clustering and imputation for tables with missing values
  page-navigation: true
  navbar:
    background: primary
    search: true
  sidebar:
    style: floating
    collapse-level: 1
    contents:
      - section: Start
        contents:
          - index.ipynb
          - tutorial.ipynb
      - section: The paper
        expanded: true
        contents:
          - paper/00_problem.ipynb
          - paper/01_gradient.ipynb
          - paper/02_descent.ipynb
          - paper/03_similarity.ipynb
          - paper/04_completion.ipynb
          - paper/05_algorithm.ipynb
          - paper/06_path.ipynb
          - paper/07_errata.ipynb
          - section: Appendices
            contents:
              - core/13_solver.ipynb
              - core/07_spectral.ipynb
              - core/08_path.ipynb
              - paper/08_oracle.ipynb
      - section: Guides
        contents:
          - overview.ipynb
          - guides/02_choosing.ipynb
          - guides/00_tables.ipynb
          - guides/01_path.ipynb
          - guides/07_causes.ipynb
          - guides/03_draws.ipynb
          - guides/04_large.ipynb
          - guides/05_motion.ipynb
          - guides/06_faces.ipynb
          - guides/08_penalty.ipynb
      - section: Reference
        contents:
          - 00_estimator.ipynb
          - 01_imputer.ipynb
          - reference/03_fsc.ipynb
          - 02_cli.ipynb
          - reference/00_path.ipynb
          - 03_tables.ipynb
          - 09_summary.ipynb
          - 04_plots.ipynb
          - 05_datasets.ipynb
          - 06_metrics.ipynb
          - 07_sweeps.ipynb
          - reference/01_stages.ipynb
          - reference/02_blocks.ipynb
          - section: The paper's rivals
            contents: baselines/*
          - glossary.ipynb
      - section: Results
        contents:
          - results/06_groups.ipynb
          - results/10_planted.ipynb
          - results/02_completion.ipynb
          - results/09_holes.ipynb
          - results/00_accuracy.ipynb
          - results/07_dirt.ipynb
          - results/08_limits.ipynb
          - results/01_selection.ipynb
          - results/03_speed.ipynb
          - results/04_paper.ipynb
          - results/05_departures.ipynb
      - section: Internals
        contents:
          - internals/00_layout.ipynb
          - core/11_constants.ipynb
          - 08_moved.ipynb
          - compat/00_stages.ipynb
          - compat/01_solve.ipynb
          - section: The default method
            contents:
              - adaptive/00_algorithm.ipynb
              - core/06_graphs.ipynb
              - adaptive/01_graphs.ipynb
              - adaptive/02_fusion.ipynb
              - core/09_selection.ipynb
              - adaptive/08_moves.ipynb
              - adaptive/06_clusters.ipynb
              - adaptive/13_tracing.ipynb
              - adaptive/16_annealing.ipynb
              - adaptive/18_subspaces.ipynb
              - adaptive/05_choice.ipynb
              - adaptive/14_trial.ipynb
              - adaptive/19_agreement.ipynb
              - adaptive/11_views.ipynb
              - adaptive/03_kernel.ipynb
              - adaptive/04_stability.ipynb
              - adaptive/12_groups.ipynb
              - core/04_mixture.ipynb
              - core/16_wild.ipynb
              - adaptive/17_dirt.ipynb
              - adaptive/07_models.ipynb
              - adaptive/15_hierarchy.ipynb
              - section: Filling the holes
                contents:
                  - filling/01_local.ipynb
                  - filling/00_gaussians.ipynb
                  - filling/08_normal.ipynb
                  - filling/06_scales.ipynb
                  - filling/09_censoring.ipynb
                  - filling/10_series.ipynb
                  - core/05_predictive.ipynb
                  - filling/13_candidates.ipynb
                  - filling/03_held_out.ipynb
                  - filling/12_blending.ipynb
                  - filling/11_relations.ipynb
                  - filling/17_unusual.ipynb
                  - filling/19_excess.ipynb
                  - filling/18_shifts.ipynb
                  - filling/04_filler.ipynb
          - section: The estimators
            contents: estimators/*
          - section: Shared mathematics
            contents:
              - core/00_arrays.ipynb
              - core/01_regression.ipynb
              - core/02_grassmann.ipynb
              - core/03_lowrank.ipynb
              - core/18_robust.ipynb
              - core/14_scaling.ipynb
              - adaptive/09_peeling.ipynb
          - section: From table to method
            contents: runtime/*
          - section: Shared by the methods
            contents:
              - core/10_method.ipynb
              - core/15_model.ipynb
              - core/12_threads.ipynb
              - core/17_messages.ipynb
          - section: Fitting the fills
            contents:
              - filling/02_columns.ipynb
              - filling/07_context.ipynb
              - filling/20_trials.ipynb
              - filling/05_fitting.ipynb
              - filling/16_order.ipynb
              - filling/15_saving.ipynb
              - filling/14_older.ipynb
              - adaptive/10_screening.ipynb
          - section: Files
            contents: files/*
          - section: Commands
            contents: commands/*
      - references.ipynb
