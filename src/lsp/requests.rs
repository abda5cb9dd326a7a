//! The requests about one document: which the server takes, and what answers each.

use lsp_types::request::{self, Request};
use lsp_types::{
    CodeLensOptions, CompletionOptions, DocumentHighlight, ExecuteCommandOptions, Location, OneOf,
    PrepareRenameResponse, RenameOptions, ServerCapabilities, TextDocumentSyncKind, TextEdit,
    WorkDoneProgressOptions,
};
use serde_json::Value as Json;

use super::client::{Client, Result};
use super::document::Document;
use super::{actions, completion, navigation, outline, rename};

pub fn capabilities() -> ServerCapabilities {
    let progress = |is_shown| WorkDoneProgressOptions { work_done_progress: Some(is_shown) };
    ServerCapabilities {
        text_document_sync: Some(TextDocumentSyncKind::FULL.into()),
        hover_provider: Some(true.into()),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        document_highlight_provider: Some(OneOf::Left(true)),
        document_symbol_provider: Some(OneOf::Left(true)),
        document_formatting_provider: Some(OneOf::Left(true)),
        rename_provider: Some(OneOf::Right(RenameOptions {
            prepare_provider: Some(true),
            work_done_progress_options: progress(false),
        })),
        completion_provider: Some(CompletionOptions {
            trigger_characters: Some(vec![".".into()]),
            ..CompletionOptions::default()
        }),
        code_lens_provider: Some(CodeLensOptions { resolve_provider: Some(false) }),
        code_action_provider: Some(true.into()),
        execute_command_provider: Some(ExecuteCommandOptions {
            commands: vec![actions::CHECK.into(), actions::SYNTHESIZE.into()],
            work_done_progress_options: progress(true),
        }),
        ..ServerCapabilities::default()
    }
}

/// Answers a request, given its parameters. The caller must be on a deep stack.
pub type Handler = fn(&Document, &Client, Json) -> Result<Json>;

pub fn handler(method: &str) -> Option<Handler> {
    /// Gives each handler the parameters of its request, and takes the result of that.
    macro_rules! handlers {
        ($($name:ident: |$document:pat_param, $client:pat_param, $given:pat_param| $result:expr,)*) => {
            match method {
                $(request::$name::METHOD => |$document, $client, parameters| {
                    let $given: <request::$name as Request>::Params = serde_json::from_value(parameters)?;
                    let result: <request::$name as Request>::Result = $result;
                    Ok(serde_json::to_value(result)?)
                },)*
                _ => return None,
            }
        };
    }
    Some(handlers! {
        HoverRequest: |document, _, given| {
            navigation::hover(document, given.text_document_position_params.position)?
        },
        GotoDefinition: |document, _, given| {
            let position = given.text_document_position_params.position;
            Some(navigation::definition(document, position)?.into())
        },
        References: |document, _, given| {
            let position = given.text_document_position.position;
            Some(navigation::references(document, position, given.context.include_declaration)?)
        },
        DocumentHighlightRequest: |document, _, given| {
            let position = given.text_document_position_params.position;
            let all = navigation::references(document, position, true)?.into_iter();
            Some(all.map(|Location { range, .. }| DocumentHighlight { range, kind: None }).collect())
        },
        PrepareRenameRequest: |document, _, given| {
            Some(PrepareRenameResponse::Range(rename::prepare(document, given.position)?))
        },
        Rename: |document, client, given| {
            let position = given.text_document_position.position;
            Some(document.edit(rename::rename(document, position, &given.new_name)?, client))
        },
        Completion: |document, _, given| {
            Some(completion::complete(document, given.text_document_position.position)?.into())
        },
        DocumentSymbolRequest: |document, client, _| Some(outline::outline(document, client)?),
        Formatting: |document, _, _| formatting(document)?,
        CodeLensRequest: |document, _, _| Some(actions::lenses(document)?),
        CodeActionRequest: |document, _, given| Some(actions::actions(document, given.range)?),
    })
}

/// SMV and a text with a syntax error are left alone without a message, since editors format on
/// every save.
fn formatting(document: &Document) -> Result<Option<Vec<TextEdit>>> {
    let formatted = document.reading(|| document.text.source.formatted())?;
    Ok(formatted.ok().map(|text| document.text.edits_to(&text)))
}
