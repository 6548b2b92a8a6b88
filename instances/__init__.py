"""The problems' data: models, travel, readers, generators and bundled examples."""
