/-!
Stands in for the few names of Mathlib that the exported files use, with their types and none of their meaning.
It lets a Lean without Mathlib check an export's syntax and types.
-/

abbrev ℕ := Nat
abbrev ℤ := Int
abbrev ℝ := Rat

structure ℂ where
  re : ℝ
  im : ℝ

instance : OfNat ℂ 0 := ⟨⟨0, 0⟩⟩
instance : Inhabited ℂ := ⟨0⟩

opaque Real.log : ℝ → ℝ
opaque Real.exp : ℝ → ℝ
opaque Real.sqrt : ℝ → ℝ
opaque Real.eulerMascheroniConstant : ℝ
opaque Chebyshev.psi : ℝ → ℝ
opaque Chebyshev.theta : ℝ → ℝ
opaque ArithmeticFunction.vonMangoldt : ℕ → ℝ
opaque ArithmeticFunction.moebius : ℕ → ℤ
opaque Nat.factorial : ℕ → ℕ
opaque Nat.primeCounting : ℕ → ℕ
opaque Nat.totient : ℕ → ℕ
opaque Nat.isPrime : ℕ → Bool
abbrev Nat.Prime (n : ℕ) : Prop := Nat.isPrime n = true
opaque Nat.nth : (ℕ → Prop) → ℕ → ℕ
opaque Nat.floor : ℝ → ℕ
structure Finset where
  members : List ℕ
deriving Inhabited
opaque Finset.Icc : ℕ → ℕ → Finset
opaque Finset.filter : (ℕ → Prop) → Finset → Finset
opaque Finset.sum : Finset → (ℕ → ℝ) → ℝ
opaque Finset.prod : Finset → (ℕ → ℝ) → ℝ
opaque tsum : (ℕ → ℝ) → ℝ
opaque abs : ℝ → ℝ
opaque RiemannHypothesis : Prop
opaque riemannZeta : ℂ → ℂ
opaque DirichletCharacter : Type → ℕ → Type
opaque DirichletCharacter.LFunction {q : ℕ} [NeZero q] : DirichletCharacter ℂ q → ℂ → ℂ
opaque deriv : (ℂ → ℂ) → ℂ → ℂ

notation "⌊" x "⌋₊" => Nat.floor x
macro:max atomic("|" noWs) x:term noWs "|" : term => `(abs $x)
macro "∑' " n:ident " : " type:term ", " body:term:67 : term => `(tsum fun ($n : $type) => $body)
macro "∑ " n:ident " ∈ " set:term ", " body:term:67 : term => `(Finset.sum $set fun $n => $body)
macro "∏ " n:ident " ∈ " set:term ", " body:term:67 : term => `(Finset.prod $set fun $n => $body)
