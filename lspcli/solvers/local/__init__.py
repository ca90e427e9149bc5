"""Local methods: they carry a whole batch of designs to the nearest optimum, or onto the constraints."""
