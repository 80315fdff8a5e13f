global:
  scrape_interval: 5s
rule_files: [../monitoring/alerts.yml]
scrape_configs:
  - job_name: lowtide
    static_configs:
      - targets: ["leader-1:8080", "leader-2:8080"]
