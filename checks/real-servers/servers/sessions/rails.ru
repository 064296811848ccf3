# Rails in production mode, with Devise's own sessions controller and remember-me.

ENV["RAILS_ENV"] = "production"
ENV["DATABASE_URL"] = "sqlite3:#{ENV.fetch("DATA_FOLDER")}/users.sqlite"

require "rails"
require "action_controller/railtie"
require "active_record/railtie"
require "devise"

class Server < Rails::Application
  config.load_defaults 6.1
  config.root = ENV.fetch("DATA_FOLDER")
  config.eager_load = false
  config.cache_classes = true
  config.secret_key_base = SecureRandom.hex(64)
  config.logger = Logger.new($stdout)
  config.log_level = :info
end

Devise.setup do |config|
  require "devise/orm/active_record"
  config.stretches = 1
  config.sign_out_via = :delete
end

# A new Rails app has such a page, which is what a URL with no ".json" gets for a stale CSRF token.
FileUtils.mkdir_p(Rails.public_path)
template = "#{Gem.loaded_specs["railties"].full_gem_path}/lib/rails/generators/rails/app/templates"
FileUtils.cp("#{template}/public/422.html", Rails.public_path)

Server.initialize!

ActiveRecord::Schema.define do
  create_table :users do |table|
    table.string :name
    table.string :email
    table.string :encrypted_password
    table.datetime :remember_created_at
  end
end

class User < ActiveRecord::Base
  devise :database_authenticatable, :rememberable
end

class ApplicationController < ActionController::Base
  respond_to :html, :json
  # As tutorials for Angular hand out the token.
  after_action { cookies["XSRF-TOKEN"] = form_authenticity_token } if ENV["SETUP"] == "csrf-cookie"
end

class PagesController < ApplicationController
  def home
    render inline: "<!doctype html><%= csrf_meta_tags %>"
  end
end

class ApiController < ApplicationController
  before_action :authenticate_user!, except: :forgot

  def user = render(json: current_user)
  def me = render(json: { me: current_user.name })
  def admin = render(json: { error: "No" }, status: :forbidden)
  def invalid = render(json: { title: ["can't be blank"] }, status: :unprocessable_entity)
  def forgot = render(json: { me: "anyone" })
end

Server.routes.draw do
  devise_for :users
  root "pages#home"
  %w[user me admin invalid forgot].each { |name| match "api/#{name}", to: "api##{name}", via: :all }
end

# Devise has set itself up for the routes that there were at the start, which were none.
Devise.class_variable_set(:@@warden_configured, nil)
Devise.configure_warden!
Devise.regenerate_helpers!

%w[alice bob].each do |name|
  User.create!(name: name, email: "#{name}@example.com", password: "right-horse")
end

run Server
