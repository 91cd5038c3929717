package main

import (
	"github.com/spf13/cobra"

	"github.com/fissure/fissure/internal/config"
)

func init() { register(newSchemaCommand) }

func newSchemaCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "schema",
		GroupID: groupStudy,
		Short:   "Print the JSON Schema of study files, for editors",
		Long: `Schema prints the JSON Schema of study files. Save it beside a study, and start the study with

  # yaml-language-server: $schema=study.schema.json

for completion and checks in editors that use the YAML language server.`,
		Example: "  fissure schema > study.schema.json",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			text, err := config.Schema()
			if err == nil {
				_, err = cmd.OutOrStdout().Write(text)
			}
			return err
		},
	}
}
