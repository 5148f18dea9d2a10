//! Compiles TDL grammars to Infimum images.
