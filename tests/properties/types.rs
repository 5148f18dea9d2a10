//! The hierarchy is the declared one, closed under greatest lower bounds.

use fastrand::Rng;
use infimum::Engine;

use crate::random;

#[test]
fn glbs_are_greatest_lower_bounds() {
    let mut added = 0;
    for seed in 0..40 {
        let parents = random::hierarchy(&mut Rng::with_seed(seed), 20 + 3 * seed as usize);
        let grammar = random::compile(&random::types(&parents), Engine::Interpreter).unwrap();
        let hierarchy = &grammar.compiled().hierarchy;
        let declared: Vec<_> =
            (0..parents.len()).map(|ty| hierarchy.find(&format!("t{ty}")).unwrap()).collect();
        let mut above: Vec<Vec<bool>> = Vec::new();
        for (ty, parents) in parents.iter().enumerate() {
            above.push(
                (0..declared.len())
                    .map(|other| other == ty || parents.iter().any(|&parent| above[parent][other]))
                    .collect(),
            );
            let found: Vec<bool> =
                declared.iter().map(|&other| hierarchy.subsumes(other, declared[ty])).collect();
            assert_eq!(found, above[ty], "the types above t{ty}, seed {seed}");
        }
        let (all, mut random) = (hierarchy.types().collect::<Vec<_>>(), Rng::with_seed(seed));
        added += all.iter().filter(|&&ty| hierarchy.text(ty).starts_with("g(")).count();
        for _ in 0..2000 {
            let [a, b, c] = [(); 3].map(|()| *random.choice(&all).unwrap());
            let glb = hierarchy.glb(a, b);
            assert_eq!(glb, hierarchy.glb(b, a));
            assert_eq!(hierarchy.glb(a, a), Some(a));
            assert_eq!(
                glb.and_then(|ab| hierarchy.glb(ab, c)),
                hierarchy.glb(b, c).and_then(|bc| hierarchy.glb(a, bc))
            );
            for &ty in &all {
                let below_both = hierarchy.subsumes(a, ty) && hierarchy.subsumes(b, ty);
                assert_eq!(glb.is_some_and(|glb| hierarchy.subsumes(glb, ty)), below_both, "seed {seed}");
            }
        }
    }
    assert!(added > 100, "only {added} types were added");
}
