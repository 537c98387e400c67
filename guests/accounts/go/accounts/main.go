// Sign-up, log-in and change of password.
package main

import (
	"time"

	"tenter"
)

const tokenLifetime = 24 * time.Hour

type user struct {
	ID           string `json:"id"`
	PasswordHash string `json:"password_hash"`
}

type credentials struct {
	Email    string `json:"email"`
	Password string `json:"password"`
}

type passwordChange struct {
	Current string `json:"current_password"`
	New     string `json:"new_password"`
}

func init() {
	tenter.Register("sign_up", signUp)
	tenter.Register("log_in", logIn)
	tenter.Register("change_password", changePassword)
}

// Go requires a main, but the host never runs it.
func main() {}

// signUp runs before a user is stored. The password is transient, so only its hash is kept.
func signUp(ctx *tenter.Context) error {
	password, _, err := ctx.Input[string]("password")
	if err != nil {
		return err
	}

	hash, err := ctx.HashPassword(password)
	if err != nil {
		return err
	}
	return ctx.SetInput("password_hash", hash)
}

// logIn gives a token for an email and its password.
func logIn(ctx *tenter.Context) error {
	given, _, err := ctx.Get[credentials]("/input")
	if err != nil {
		return err
	}

	users, err := ctx.Records("users").Filter("email", given.Email).Find[user]()
	if err != nil {
		return err
	}
	var found user
	if len(users) > 0 {
		found = users[0]
	}

	// Even with no user, so that the time taken does not tell who has an account.
	matches, err := ctx.VerifyPassword(given.Password, found.PasswordHash)
	if err != nil {
		return err
	}
	if !matches {
		return tenter.Unauthorized("Wrong email or password")
	}

	token, err := ctx.SignToken(map[string]any{"sub": found.ID, "role": "member"}, tokenLifetime)
	if err != nil {
		return err
	}
	return ctx.SetData("token", token)
}

// changePassword replaces the password of a caller who knows the current one.
func changePassword(ctx *tenter.Context) error {
	given, _, err := ctx.Get[passwordChange]("/input")
	if err != nil {
		return err
	}

	users := ctx.Records("users")
	caller, err := users.Get[user](ctx.User().ID)
	if err != nil {
		return err
	}

	matches, err := ctx.VerifyPassword(given.Current, caller.PasswordHash)
	if err != nil {
		return err
	}
	if !matches {
		return tenter.Invalid("current_password", "invalid", "is wrong")
	}

	hash, err := ctx.HashPassword(given.New)
	if err != nil {
		return err
	}
	_, err = users.Update[user](caller.ID, tenter.Row{"password_hash": hash})
	return err
}
