module [Id, Tagged]

Id a : a
Tagged a tag : a
