(defparameter *grammar-version* "Infimum German")
