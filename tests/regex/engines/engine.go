// Answers the cases of `engines.rs` with Go's regexp.
package main

import (
	"encoding/json"
	"fmt"
	"os"
	"regexp"
)

func main() {
	for input := json.NewDecoder(os.Stdin); input.More(); {
		var question struct {
			Pattern string
			Strings []string
		}
		if err := input.Decode(&question); err != nil {
			panic(err)
		}
		compiled, err := regexp.Compile(question.Pattern)
		if err != nil {
			fmt.Println("refused")
			continue
		}
		answers := ""
		for _, text := range question.Strings {
			answers += map[bool]string{false: "0", true: "1"}[compiled.MatchString(text)]
		}
		fmt.Println(answers)
	}
}
