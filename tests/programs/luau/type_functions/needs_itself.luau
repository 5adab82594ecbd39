-- rejects: 2|3 keyof own result
type Keys = keyof<Others>
type Others = keyof<Keys | { a: number }>
