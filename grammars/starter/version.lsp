(defparameter *grammar-version* "Starter 0.1")
