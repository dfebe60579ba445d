//! `#[derive(Enumerable)]` lets `combspec` count, list and uniformly sample the values of your own enums and structs.
//!
//! Use it through the feature `derive` of that crate, whose `Enumeration` has an example.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Attribute, Data, DeriveInput, Error, Fields, parse_macro_input, parse_quote};

/// Implements `combspec::Enumerable` for an enum or a struct. Each of its values is one node, with its fields below it.
///
/// Every field and every type parameter must be `Enumerable`. `#[enumerable(skip)]` leaves a variant out, and gives a
/// field its `Default`. A union, or a type with a lifetime, is an error at compile time.
#[proc_macro_derive(Enumerable, attributes(enumerable))]
pub fn derive_enumerable(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let input = parse_macro_input!(input as DeriveInput);
    implementation(input).unwrap_or_else(Error::into_compile_error).into()
}

fn implementation(mut input: DeriveInput) -> Result<TokenStream, Error> {
    if let Some(lifetime) = input.generics.lifetimes().next() {
        return Err(Error::new_spanned(lifetime, "an enumerated value has nothing to borrow from"));
    }
    if is_skipped(&input.attrs)? {
        return Err(Error::new_spanned(&input.ident, "only a variant or a field can be skipped"));
    }
    let mut constructors = Vec::new();
    match &input.data {
        Data::Struct(data) => constructors.push(constructor(&quote!(Self), &data.fields)?),
        Data::Enum(data) => {
            for variant in &data.variants {
                let name = &variant.ident;
                if !is_skipped(&variant.attrs)? {
                    constructors.push(constructor(&quote!(Self::#name), &variant.fields)?);
                }
            }
        }
        Data::Union(data) => {
            return Err(Error::new_spanned(data.union_token, "a union cannot be enumerated"));
        }
    }
    // Bounds on the types of the fields would be circular for a recursive type, so the parameters get them.
    for parameter in input.generics.type_params_mut() {
        parameter.bounds.push(parse_quote!(::combspec::Enumerable));
    }
    let name = &input.ident;
    let (parameters, arguments, where_clause) = input.generics.split_for_impl();
    Ok(quote! {
        #[automatically_derived]
        impl #parameters ::combspec::Enumerable for #name #arguments #where_clause {
            fn describe(__constructors: &mut ::combspec::Constructors<Self>) {
                #(#constructors)*
            }
        }
    })
}

/// The statement that adds the struct or variant at `path`.
fn constructor(path: &TokenStream, fields: &Fields) -> Result<TokenStream, Error> {
    let mut types = Vec::new();
    let mut values = Vec::new();
    for (field, member) in fields.iter().zip(fields.members()) {
        // With the span of the field's type, a missing implementation is reported there.
        let ty = &field.ty;
        if is_skipped(&field.attrs)? {
            let default = quote_spanned!(ty.span()=> <#ty as ::core::default::Default>::default());
            values.push(quote!(#member: #default));
        } else {
            types.push(quote_spanned!(ty.span()=> ::combspec::Field::of::<#ty>()));
            values.push(quote!(#member: __values.take()));
        }
    }
    // Braces with numbered members build tuple and unit variants too.
    Ok(quote! {
        __constructors.node(&[#(#types),*], |__values| #path { #(#values),* });
    })
}

/// Whether `attributes` have `#[enumerable(skip)]`.
fn is_skipped(attributes: &[Attribute]) -> Result<bool, Error> {
    let mut is_skipped = false;
    for attribute in attributes.iter().filter(|attribute| attribute.path().is_ident("enumerable")) {
        attribute.parse_nested_meta(|option| {
            if !option.path.is_ident("skip") {
                return Err(option.error("expected `skip`"));
            }
            is_skipped = true;
            Ok(())
        })?;
    }
    Ok(is_skipped)
}
