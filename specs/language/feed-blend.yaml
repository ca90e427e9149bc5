name: feed-blend
description: The cheapest tonne of pig feed that meets a nutritionist's limits.

tables:
  stock:
    - {name: Barley, price: 182, protein: 10.5%, fibre: 4.8%, lysine: 0.38%, kind: cereal}
    - {name: Wheat, price: 199, protein: 11.5%, fibre: 2.4%, lysine: 0.31%, kind: cereal}
    - {name: Soya meal, price: 410, protein: 47%, fibre: 3.9%, lysine: 2.9%, kind: meal}
    - {name: Rape meal, price: 265, protein: 34%, fibre: 12%, lysine: 1.9%, kind: meal}
    - {name: Field beans, price: 236, protein: 25%, fibre: 7.7%, lysine: 1.6%, kind: pulse}

sets:
  feeds: stock.name

variables:
  kg: {over: feeds, min: 0, unit: kg}

minimize: SUMPRODUCT(stock.price, kg) / 1000

constraints:
  batch: sum(kg) = 1000
  protein: sum(stock.protein[f] * kg[f] for f in feeds) >= 18% * 1000
  fibre: dot(stock.fibre, kg) <= 5% * 1000
  lysine: stock.lysine @ kg >= 0.95% * 1000
  cereals: sum(kg[f] for f in feeds if stock.kind[f] == "cereal") >= 600
  palatable: kg[f] <= 150 for f in ["Rape meal", "Field beans"]

# A linear program, solved with SciPy's linprog.
expect:
  objective: 226.04555719
  tolerance: 1.0e-7
