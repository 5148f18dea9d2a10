(in-package :user)
(defparameter *grammar-version*
  "Toy (2)")
;(defparameter *grammar-version* "Toy (1)")
