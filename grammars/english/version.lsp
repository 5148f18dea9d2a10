(defparameter *grammar-version* "Infimum English")
