global:
  scrape_interval: 5s
scrape_configs:
  - job_name: lowtide
    static_configs:
      - targets: ["leader-1:8080", "leader-2:8080"]
