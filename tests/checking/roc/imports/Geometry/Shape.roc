module [Shape, area]

Shape := Dec

area = |@Shape(side)| side * secret
secret = 2
