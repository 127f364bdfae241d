---
name: eod
version: 1.2.0
config-version: 2
