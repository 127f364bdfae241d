---
packages:
  - local: ..
